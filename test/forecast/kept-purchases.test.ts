import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detach } from '../../src/customers/customer.js';
import { keptDaysOf } from '../../src/customers/kept-purchases.js';
import { buyerFromRow, buyerOf, buyerToRow, outcomesOf } from '../../src/forecast/buyer.js';
import { buyingHistoryOf, fullHistoryOf } from '../../src/forecast/buying-history.js';
import { TestEngine } from '../support/engine.js';
import { customersOf, eventsOf, START, times } from './ledgers.js';

const ledgerOf = (sales) => customersOf([sales])[0].ledger;

test.each([
  [
    'the day of the same amount',
    [
      [1, 30],
      [2, 50],
      [3, -30],
    ],
    [[2, 50]],
  ],
  [
    'the latest day that covers it',
    [
      [1, 90],
      [2, 10],
      [3, -30],
    ],
    [
      [1, 60],
      [2, 10],
    ],
  ],
  [
    'the latest days, if none does',
    [
      [1, 20],
      [2, 20],
      [3, -30],
    ],
    [[1, 10]],
  ],
  [
    'no later purchase',
    [
      [1, -30],
      [2, 30],
    ],
    [[2, 30]],
  ],
])('a refund comes off %s', (_, sales, kept) => {
  const days = keptDaysOf(ledgerOf(sales), START + 9);
  expect(days.map(({ day, spent }) => [day - START, spent / 1e4])).toEqual(kept);
});

test('a forecast is blind to later refunds, and is scored against net spend', () => {
  const ledger = ledgerOf([
    [0, 100],
    [20, 40],
    [25, -40],
    [26, -100],
  ]);
  const buyer = buyerFromRow(buyerToRow(buyerOf(ledger, START + 30, 20)));
  expect(outcomesOf([buyer])).toMatchObject([
    { history: { firstAmount: 100, age: 10, lastPeriod: 100 }, spent: -100, bought: false },
  ]);
  expect(buyer.now.isRefunded).toBe(true);
});

test('the stored sums equal a recount of all days, whatever the order of sales and refunds', async () => {
  const sale = fc.tuple(fc.nat(400), fc.constantFrom(10, 10, 25, 70, -10, -25, -40));
  const late = fc.array(sale, { minLength: 5, maxLength: 25 });
  const property = fc.asyncProperty(late, late, async (first, last) => {
    const engine = new TestEngine();
    for (const event of eventsOf([[...first, ...times(40, (i) => [380 + i, 10]), ...last]]))
      await engine.send(event);
    const customer = engine.customer('c00000');
    const {
      faded30,
      faded90,
      lastPeriod: _,
      ...exact
    } = fullHistoryOf(detach(customer).ledger, START + 420, 90);
    expect(buyingHistoryOf(customer, START + 420)).toEqual({
      ...exact,
      faded30: expect.closeTo(faded30, 3),
      faded90: expect.closeTo(faded90, 3),
    });
  });
  await fc.assert(property, { numRuns: 15 });
});

test('after a refund, the history of a long-standing customer needs no archived page', async () => {
  const engine = new TestEngine();
  const sales = times(300, (day) => [day, day === 50 ? -10 : 10]);
  for (const part of [sales.slice(0, 100), sales.slice(100)])
    await engine.send(eventsOf([part]).map(({ orderId: _, ...event }) => event));
  const customer = engine.customer('c00000');
  customer.archive.between = () => expect.unreachable();
  // 299 purchases, less the refunded one and the first.
  expect(buyingHistoryOf(customer, START + 300).repeats).toBe(297);
});
