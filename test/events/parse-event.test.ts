import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Calendar } from '../../src/events/calendar.js';
import { parseJsonEvent, toWireEvent } from '../../src/events/json-event.js';
import { Refusal } from '../../src/events/refusal.js';

const base = { type: 'purchase', time: '2010-06-28T13:53:00Z', customerId: 'c' };
const fromBytes = (bytes) => parseJsonEvent(Buffer.from(bytes), new Calendar());
const parse = (fields) => fromBytes(JSON.stringify({ ...base, ...fields }));
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));

test('a currency must be a string', () => {
  const sale = { type: 'purchase', time: 0, currency: 978 };
  expect(fromBytes(JSON.stringify(sale)).reason).toBe('currency must be a code such as EUR');
});

test('a flat event and a receipt of one line are the same', () => {
  const line = {
    itemId: '21523',
    category: 'doormats',
    quantity: 2,
    amount: '14.98',
    promotion: true,
  };
  expect(parse(line)).toEqual(parse({ lines: [line] }));
  expect(parse(line)).toMatchObject({
    time: 1_277_733_180_000,
    lines: [{ itemId: '21523', quantity: 20_000, amount: 149_800, promotion: true }],
  });
});

test('a whole number serves as an id, and an empty or null one is none', () => {
  expect(parse({ customerId: 12346 }).customerId).toBe('12346');
  expect(parse({ customerId: '' })).toMatchObject({ customerId: undefined, type: 'purchase' });
  expect(parse({ customerId: null })).toMatchObject({ customerId: undefined, type: 'purchase' });
});

test('an attribute named __proto__ is kept', () => {
  const event = fromBytes('{"type":"profile","time":1700000000000,"attributes":{"__proto__":1}}');
  expect(event.attributes).toEqual([['__proto__', 1]]);
});

test.each([
  [{ type: 'buy' }, 'invalid', 'type must be one of purchase'],
  [{ time: undefined }, 'invalid', 'time must be ISO 8601'],
  [{ time: 1_700_000_000 }, 'invalid', 'looks like epoch seconds'],
  [{ time: '2023-02-30' }, 'invalid', '"2023-02-30" is not ISO 8601'],
  [{ time: 1e18 }, 'invalid', 'is not ISO 8601'],
  [{ amount: 'NaN' }, 'invalid', 'amount "NaN" is not a number'],
  [{ amount: 1e300 }, 'limit', 'beyond the limit'],
  [{ quantity: 1e10 }, 'limit', 'beyond the limit'],
  [{ customerId: 2 ** 60 }, 'limit', 'customerId must be a string'],
  [{ customerId: 'x'.repeat(257) }, 'limit', 'at most 256 characters'],
  [{ customerId: '\ud800' }, 'invalid', 'not valid Unicode'],
  [{ customerId: undefined, customer_id: 'c' }, 'invalid', 'customer_id must be spelt customerId'],
  [{ customerId: undefined, type: 'erase' }, 'invalid', 'erase needs a customerId'],
  [{ amount: 5, lines: [{ amount: 5 }] }, 'invalid', 'both lines and amount'],
  [{ lines: [] }, 'invalid', 'lines is empty'],
  [{ lines: [{}, { amount: true }] }, 'invalid', 'lines.1.amount must be'],
  [{ lines: many(5_001, () => ({})) }, 'limit', '5001 lines'],
  [{ type: 'profile' }, 'invalid', 'needs an attributes object'],
  [{ type: 'profile', attributes: { a: [1] } }, 'invalid', 'attribute "a" must be'],
  [{ type: 'profile', attributes: { a: 'x'.repeat(1_025) } }, 'limit', 'too long'],
  [{ type: 'profile', attributes: { ...many(257, (i) => i) } }, 'limit', '257 attributes'],
  [{ note: 'x'.repeat(1_000_000) }, 'limit', 'bytes; the limit'],
  [{ note: JSON.parse(`${'['.repeat(16)}${']'.repeat(16)}`) }, 'limit', 'nested deeper'],
])('refusal %#: %2$s', (fields, code, reason) => {
  expect(parse(fields)).toEqual(new Refusal(code, expect.stringContaining(reason)));
});

test.each([
  ['', 'is empty'],
  ['{"type":', 'is not JSON'],
  ['42', 'must be a JSON object'],
  ['null', 'must be a JSON object'],
  [[0x7b, 0xff, 0x7d], 'not valid UTF-8'],
  ['{"type":"purchase","time":1700000000000,"amount":1e999}', 'must be a finite number'],
  [`${'['.repeat(400_000)}${']'.repeat(400_000)}`, 'nested deeper'],
])('unreadable bytes %# are refused', (bytes, reason) => {
  expect(fromBytes(bytes).reason).toContain(reason);
});

test('any JSON in any field gives a refusal, or an event that survives being sent on', () => {
  const field = fc.constantFrom(
    ...'id customerId time orderId itemId quantity amount lines attributes'.split(' '),
  );
  fc.assert(
    fc.property(
      fc.constantFrom('purchase', 'profile'),
      fc.dictionary(field, fc.jsonValue(), { maxKeys: 2 }),
      (type, fields) => {
        const event = parse({ type, ...fields });
        if (event instanceof Refusal) expect(event.reason).not.toBe('');
        else expect(fromBytes(JSON.stringify(toWireEvent(event)))).toEqual(event);
      },
    ),
    { numRuns: 1_000 },
  );
});
