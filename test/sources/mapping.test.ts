import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/config/load-config.js';
import { Formula } from '../../src/ingest/sources/formula.js';
import { Message, parseBody } from '../../src/ingest/sources/message.js';
import { PRESETS } from '../../src/ingest/sources/presets/all.js';
import { tempFile } from '../support/shoal.js';
import * as made from '../support/webhook-bodies.js';
import { reader } from '../support/webhooks.js';

const { receipt, TILL } = made;

const BODY = {
  who: { mail: ' Ann@Example.com', phone: '' },
  'a.b': 1,
  price: '9.50',
  tags: ['new', 'vip'],
  items: [
    { cents: 100, n: 2, kind: 'sale', taxes: [{ cents: 5 }, { cents: 1 }] },
    { cents: '250', n: 1, kind: 'void', taxes: [] },
  ],
};

test.each([
  ['lower(trim(who.mail))', 'ann@example.com'],
  ['coalesce(who.phone, who.fax, "none")', 'none'],
  ['a.b', 1],
  ['price * 2', 19],
  ['price / 2 > 4 and price < "10"', true],
  ['round(price)', 10],
  ['items.1.n', 1],
  ['items.2.n', undefined],
  ['"vip" in tags', true],
  ['sum(items.cents)', 350],
  ['sum(items.taxes.cents)', 6],
  ['sum(items, cents * n) / 100', 4.5],
  ['sum(items, cents + sum(taxes, cents) + $.a.b, kind != "void")', undefined],
  ['sum(items, cents + sum(taxes, cents) + $.price, kind != "void")', 115.5],
  ['sum(items, cents, kind == "sum(,)")', 0],
  ['sum(items, cent)', undefined],
  ['sum(item, cents)', undefined],
  ['fromMinor(1234, "usd")', 12.34],
  ['fromMinor(1234, "JPY")', 1234],
  ['fromMinor(1234, "KWD")', 1.234],
  ['fromMinor(1234, "IDR")', 12.34],
  ['fromMinor(1234, currency)', undefined],
  ['decimal("BNI=", 2)', '1234e-2'],
  ['decimal("+y4=", 2)', '-1234e-2'],
  ['concat($key, "/", \'$headers.X-Till\')', 'k/7'],
  ['constructor', undefined],
  ['who.__proto__', undefined],
])('%s is %j', (text, value) => {
  const message = new Message(BODY, 0, { 'x-till': Buffer.from('7') }, Buffer.from('k'));
  expect(new Formula(text).value(BODY, message)).toEqual(value);
});

test("a till's receipt becomes one purchase, and nothing else of it is kept", () => {
  const read = reader(TILL);
  expect(read(receipt(88, 'c1'))).toEqual([
    {
      ...{ type: 'purchase', id: 88, customerId: 'c1', time: '2024-03-01T10:00:00.000Z' },
      amount: 20,
      shoalOrigin: 'source/s',
      lines: [
        { itemId: 'tea', quantity: 2, amount: 11.98 },
        { itemId: 'mug', quantity: 1, amount: 8.02 },
      ],
    },
  ]);
  expect(read(receipt(88, 'c1', { state: 'open' }))).toEqual([]);
  expect(read(receipt(88, 'c1', { card: null }))).toMatchObject([{ customerId: undefined }]);
  expect(read([receipt(1, 'a'), receipt(2, 'b')])).toHaveLength(2);
});

test.each([
  [1_709_287_200, '2024-03-01T10:00:00.000Z'],
  [1_709_287_200.25, '2024-03-01T10:00:00.250Z'],
  ['1709287200', '2024-03-01T10:00:00.000Z'],
  [1_709_287_200_123, '2024-03-01T10:00:00.123Z'],
  [1_709_287_200_123_999, '2024-03-01T10:00:00.123Z'],
  ['1709287200123000000', '2024-03-01T10:00:00.123Z'],
  [19_783, '2024-02-29T15:00:00.000Z'],
  ['2024-03-01 19:00:00', '2024-03-01T10:00:00.000Z'],
])('the time %j is %s in Tokyo', (closedAt, time) => {
  const read = reader(TILL, { timeZone: 'Asia/Tokyo' });
  expect(read(receipt(1, 'a', { closedAt }))).toMatchObject([{ time }]);
});

test.each([
  [{ closedAt: null }, 'time: the message has no closedAt'],
  [{ closedAt: 0 }, 'time: closedAt gives "0", which is not a time'],
  [{ closedAt: 20_240_301 }, 'time: closedAt gives "20240301", which is not a time'],
  [
    { closedAt: '1/3/24' },
    'is not ISO 8601 or epoch milliseconds, from 1970 on (read from closedAt)',
  ],
  [{ closedAt: '2031-01-01' }, 'more than a day ahead'],
  [{ items: undefined }, 'lines: the message has no items'],
  [{ items: {} }, 'lines: there is no list at items'],
  [{ items: [{ cents: 1 }, { cent: 1 }] }, 'lines.amount: the message has no items.1.cents'],
  [
    { items: [{ cents: '1,50' }] },
    'lines.amount: in items.0, cents / 100 gives no value from "1,50"',
  ],
  [{ items: [{ cents: 1, qty: 'two' }] }, 'lines.quantity: in items.0, qty gives "two"'],
  [{ card: { number: { a: 1 } } }, 'customerId: card.number gives an object'],
])('with %j it is refused: %s', (more, reason) => {
  const refusal = reader(TILL)(receipt(1, 'a', more));
  expect(refusal).toMatch(/^source s: /);
  expect(refusal).toContain(reason);
});

test("a purchase's total is spread over its lines", () => {
  const read = reader({ map: { ...TILL.map, amount: 'paid' } });
  expect(read(receipt(1, 'a', { paid: '10' }))[0].lines.map(({ amount }) => amount)).toEqual([
    5.99, 4.01,
  ]);
});

test('a whole number of any size keeps its digits, and all else is as JSON says', () => {
  fc.assert(
    fc.property(fc.bigInt(-(10n ** 24n), 10n ** 24n), fc.jsonValue(), (number, other) => {
      const rest = JSON.stringify({ other, text: `", ${number}` });
      const body = parseBody(Buffer.from(`{"id": ${number}, "rest": ${rest}}`));
      expect(String(body.id)).toBe(String(number));
      const wideAsNumbers = (_, value) => (/^-?\d{16,21}$/.test(value) ? Number(value) : value);
      expect(JSON.parse(JSON.stringify(body.rest), wideAsNumbers)).toEqual(
        JSON.parse(rest, wideAsNumbers),
      );
    }),
  );
});

const pathsIn = (value) =>
  typeof value === 'object' && value !== null
    ? Object.keys(value).flatMap((key) => [
        [key],
        ...pathsIn(value[key]).map((rest) => [key, ...rest]),
      ])
    : [];

test.each([
  [TILL, receipt(1, 'a')],
  [
    { ...TILL, envelope: 'cloudevents' },
    { specversion: '1.0', id: '1', source: 's', data: receipt(1, 'a') },
  ],
  [
    { ...TILL, envelope: 'debezium' },
    {
      schema: { fields: [{ field: 'after', fields: [] }] },
      payload: { op: 'u', ts_ms: 1.7e12, before: receipt(1, 'a'), after: receipt(1, 'a') },
    },
  ],
  [{ preset: 'shopify' }, made.shopifyOrder({ refunds: [made.shopifyRefund('1')] })],
  [{ preset: 'woocommerce' }, made.wooOrder()],
  [{ preset: 'stripe' }, made.stripeEvent()],
  [{ preset: 'square' }, made.squareEvent()],
  [
    { preset: 'segment' },
    {
      type: 'track',
      event: 'Order Completed',
      userId: 'a',
      properties: { products: [{ price: 1 }] },
    },
  ],
])('any value at any place gives events or a reason: %#', (spec, message) => {
  const read = reader(spec);
  const odd = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 1, valueOf: 1 }));
  fc.assert(
    fc.property(fc.constantFrom(...pathsIn(message)), odd, (path, value) => {
      const body = structuredClone(message);
      path.slice(0, -1).reduce((inner, key) => inner[key], body)[path.at(-1)] = value;
      const result = read(body);
      expect(
        typeof result === 'string' || result.every(({ amount }) => Number.isFinite(amount)),
      ).toBe(true);
    }),
    { numRuns: 600 },
  );
});

test.each([
  ['{}', /:2: sources.s: needs a preset or a map/],
  ['{preset: shoppify}', new RegExp(`must be one of ${Object.keys(PRESETS).join(', ')}`)],
  ['\n    map: {type: purchase, time: at}', /:3: .*For that type, write '"purchase"'/],
  ['\n    map: {type: kind}', /:3: .*needs a time/],
  ['\n    preset: stripe\n    map:\n      customer: x', /:5: .*did you mean customerId/],
  ['\n    preset: stripe\n    map: {amount: "sum(a, b"}', /:4: .*sum\( is not closed/],
  [
    '\n    preset: stripe\n    map: {amount: total(a)}',
    /:4: .*total\(\) is not one of .*fromMinor/,
  ],
  ['\n    preset: stripe\n    map: {lines: {amount: a}}', /:4: .*needs from/],
  ['\n    preset: stripe\n    topic: shoal.events', /:4: .*Shoal's own topics/],
])('a mistake in a source names its line: %j', async (yaml, message) => {
  await expect(loadConfig(tempFile('shoal.yaml', `sources:\n  s: ${yaml}`))).rejects.toThrow(
    message,
  );
});
