// What the engine holds after files have been read as `send` reads them.
import { utimesSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toWireEvent } from '../../src/events/json-event.js';
import { TestEngine } from '../support/engine.js';
import * as exported from '../support/exports.js';
import { tempFile } from '../support/shoal.js';
import * as webhooks from '../support/webhook-bodies.js';
import { reader } from '../support/webhooks.js';
import { readPaths } from './read.js';

const { plain, shopify } = exported;
let written = 1_750_000_000;

/** Each is saved later than the one before. */
function saved(text) {
  const file = tempFile('export.csv', text);
  utimesSync(file, ++written, written);
  return file;
}

const eventsOf = async (files, isPassedOn = true) =>
  (await readPaths(files, { isPassedOn })).events.map((event) =>
    JSON.parse(JSON.stringify(toWireEvent(event))),
  );

async function after(...runs) {
  const engine = new TestEngine({ segmentations: { rfm: false, value: false, scores: false } });
  for (const events of runs) {
    await engine.send(await events);
    // Long enough for every event id to be forgotten.
    engine.wallTime += 30 * 86_400_000;
  }
  await engine.send([{ type: 'view', time: '2024-06-01T12:00:00Z' }]);
  await engine.settle();
  const known = [...engine.published].filter(
    ([, record]) => record?.features.lines || record?.features.monetary,
  );
  return Object.fromEntries(
    known.map(
      ([
        id,
        {
          features: { recencyDays: _, ...rest },
        },
      ]) => [id, rest],
    ),
  );
}
const send = (...texts) => eventsOf(texts.map(saved));

const anyRow = fc.record({
  order: fc.nat(5),
  day: fc.integer({ min: 1, max: 2 }),
  hour: fc.nat(1),
  item: fc.constantFrom('a', 'b', 'c', 'd'),
  amount: fc.integer({ min: -20, max: 99 }),
});
const textOf = (rows) =>
  plain(
    ...rows.map(
      ({ order, day, hour, item, amount }) =>
        `o${order},c${order % 2},2024-03-0${day} 0${hour}:00,${item},${amount}`,
    ),
  );

test('however lines are shuffled, resent, or split by item over runs, they count as one reading of them does', async () => {
  const cases = fc
    .array(anyRow, { minLength: 1, maxLength: 25 })
    .chain((rows) =>
      fc.tuple(fc.constant(rows), fc.shuffledSubarray(rows, { minLength: rows.length })),
    );
  await fc.assert(
    fc.asyncProperty(cases, async ([rows, shuffled]) => {
      const once = await after(eventsOf([saved(textOf(rows))], false));
      const halves = ['ab', 'cd']
        .map((items) => shuffled.filter(({ item }) => items.includes(item)))
        .filter((half) => half.length > 0);
      const same = await send(textOf(rows));
      expect(await after(same, send(textOf(shuffled)), same)).toEqual(once);
      expect(await after(...halves.map((half) => send(textOf(half))))).toEqual(once);
      expect(await after(...halves.map((half) => send(textOf(half))), send(textOf(rows)))).toEqual(
        once,
      );
      expect(await after(send(textOf(rows), textOf(shuffled)))).toEqual(once);
    }),
    { numRuns: 25 },
  );
});

test("next week's export changes an order, last week's does not change it back, and a mended row does", async () => {
  const old = await send(plain('1,ann,2024-03-01,a,60', '1,ann,2024-03-01,b,40'));
  const later = await send(plain('2,bob,2024-03-09,a,5', '1,ann,2024-03-01,a,50'));
  expect((await after(old, later, old)).ann).toMatchObject({ frequency: 1, monetary: 50 });
  expect((await after(later, old)).ann).toMatchObject({ frequency: 1, monetary: 50 });
  expect((await after(old, later, send(plain('1,ann,2024-03-01,a,45')))).ann.monetary).toBe(45);
});

test('a later export cancels an order, and a copy of the earlier one does not bring it back', async () => {
  const [placed, voided] = [shopify({}), shopify({ 'Financial Status': 'voided' })];
  expect(await after(send(placed), send(voided), send(placed))).toEqual({});
});

const { shopifyOrder, shopifyRefund, wooOrder, stripeEvent, squareEvent } = webhooks;
const LATER = '2024-03-04T10:00:00Z';

test.each([
  [
    'shopify',
    shopify({}),
    shopify({ 'Refunded Amount': '20.00' }),
    shopifyOrder(),
    shopifyOrder({ updated_at: LATER, refunds: [shopifyRefund('20.00')] }),
    'ann@example.com',
    [95, 75],
  ],
  [
    'woocommerce',
    exported.woocommerce({}),
    exported.woocommerce({ refunded_total: 9.35 }),
    wooOrder(),
    wooOrder({ date_modified_gmt: LATER, refunds: [{ total: '-9.35' }] }),
    'bob@example.com',
    [29.35, 20],
  ],
  [
    'stripe',
    exported.stripe({}),
    exported.stripe({ 'Amount Refunded': 5, 'Converted Amount Refunded': 5 }),
    stripeEvent(),
    stripeEvent({ amount_refunded: 500 }, { created: Date.parse(LATER) / 1000 }),
    'cus_1',
    [20, 15],
  ],
  [
    'square',
    exported.square({}),
    exported.square({}, exported.SQUARE_REFUND),
    squareEvent(),
    squareEvent({ updated_at: LATER, refunded_money: { amount: 150, currency: 'GBP' } }),
    'SQ1',
    [11.5, 10],
  ],
])(
  "%s's export and webhook are of one order, before and after a refund",
  async (preset, file, laterFile, hook, laterHook, id, [paid, net]) => {
    const hear = (message) => reader({ preset })(message).map(({ lines, ...event }) => event);
    const [a, b, c, d] = [await send(file), await send(laterFile), hear(hook), hear(laterHook)];
    for (const [runs, monetary] of [
      ...[[a], [c], [a, c], [c, a]].map((runs) => [runs, paid]),
      ...[[b], [d], [a, d], [d, a], [b, c], [c, b], [b, d], [d, b]].map((runs) => [runs, net]),
    ])
      expect(await after(...runs)).toEqual({
        [id]: expect.objectContaining({ frequency: 1, monetary }),
      });
  },
);
