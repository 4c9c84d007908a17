import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detach } from '../../src/customers/customer.js';
import { totalsOf } from '../../src/customers/totals.js';
import { buyingHistoryOf } from '../../src/forecast/buying-history.js';
import { DAY, TestEngine } from '../support/engine.js';
import { purchase } from '../support/sales.js';
import { differences, recount } from '../support/verifier.js';

async function featuresAfter(events, config = {}) {
  const engine = new TestEngine(config);
  await engine.send(events);
  return engine.record('ann').features;
}

test('a refund lowers monetary but not frequency, items or recency', async () => {
  const features = await featuresAfter([
    purchase('ann', '2024-03-01', 30, { quantity: 3 }),
    { type: 'refund', customerId: 'ann', time: '2024-03-05', amount: 10 },
    purchase('ann', '2024-03-06', 25, { quantity: -1 }),
  ]);
  expect(features).toEqual({ recencyDays: 5, frequency: 1, monetary: -5, items: 3, lines: 1 });
});

test('purchases without an order id count once a day, and identical lines all count', async () => {
  const times = [
    '2024-03-01T09:00Z',
    '2024-03-01T09:00Z',
    '2024-03-01T23:30Z',
    '2024-03-02T00:30Z',
  ];
  const events = times.map((time) => purchase('ann', time, 0.1));
  expect(await featuresAfter(events)).toMatchObject({ frequency: 2, lines: 4, monetary: 0.4 });
  expect(await featuresAfter(events, { timeZone: 'America/Chicago' })).toMatchObject({
    frequency: 1,
  });
});

test('someone who only browses has frequency 0 and no recency', async () => {
  const features = await featuresAfter([{ type: 'view', customerId: 'ann', time: '2024-03-01' }]);
  expect(features).toEqual({ recencyDays: null, frequency: 0, monetary: 0, items: 0, lines: 0 });
});

test('a customer with thousands of orders stays small, and still counts each once', async () => {
  const engine = new TestEngine();
  const orders = Array.from({ length: 5_000 }, (_, i) =>
    purchase('ann', 1.7e12 + i * 1e5, 1, { orderId: `${i}` }),
  );
  await engine.send(orders);
  engine.restart();
  await engine.send(orders);
  expect(engine.record('ann').features).toMatchObject({ frequency: 5_000, lines: 10_000 });
  expect(engine.disk.get(engine.written.find((key) => key.startsWith('C'))).length).toBeLessThan(
    1_000,
  );
});

test('an event that would give a customer too many categories is refused whole', async () => {
  const engine = new TestEngine();
  const receipt = (from, count) => ({
    ...purchase('ann', '2024-03-01', undefined),
    amount: undefined,
    lines: Array.from({ length: count }, (_, i) => ({ category: `g${from + i}`, amount: 1 })),
  });
  const outcomes = await engine.send(receipt(0, 2_000), receipt(1_999, 2), receipt(5, 2));
  expect(outcomes).toEqual(['applied', expect.objectContaining({ code: 'limit' }), 'applied']);
  expect(engine.record('ann').features.lines).toBe(2_002);
});

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 4 });
const line = fc.record({
  itemId: optional(fc.constantFrom('x', 'y')),
  category: optional(fc.constantFrom('tea', '__proto__')),
  quantity: fc.constantFrom(1, 2, 0, 0.355, -1),
  amount: fc.integer({ min: -2_000, max: 99_999 }).map((value) => value / 1_000),
  promotion: fc.boolean(),
});
const event = fc.record({
  customerId: optional(fc.constantFrom('ann', 'ann', 'ann', 'anna', '__proto__')),
  type: fc.constantFrom(
    'purchase',
    'purchase',
    'purchase',
    'purchase',
    'refund',
    'view',
    'cart',
    'profile',
  ),
  time: fc.integer({ min: 0, max: 80 }).map((step) => Date.UTC(2024, 0, 1) + (step * DAY) / 4),
  orderId: optional(fc.integer({ min: 1, max: 90 }).map(String)),
  lines: fc.array(line, { minLength: 1, maxLength: 3 }),
  attributes: fc.dictionary(fc.constantFrom('age', 'area'), fc.constantFrom(1, '1', true, 'north')),
});

test('any shuffling and batching of the same events gives the same state and features', async () => {
  const stateOf = (engine) =>
    ['ann', 'anna', '__proto__'].map(
      (id) => engine.customer(id) && [detach(engine.customer(id)), engine.journeys(id)],
    );
  const cases = fc
    .array(event, { minLength: 1, maxLength: 250, size: 'max' })
    .chain((events) =>
      fc.tuple(
        fc.constant(events),
        fc.shuffledSubarray(events, { minLength: events.length }),
        fc.infiniteStream(fc.integer({ min: 1, max: 30 })),
      ),
    );
  await fc.assert(
    fc.asyncProperty(cases, async ([events, shuffled, sizes]) => {
      const whole = new TestEngine();
      await whole.send(events);
      const batched = new TestEngine();
      for (const rest = [...shuffled]; rest.length > 0; batched.restart()) {
        await batched.send(rest.splice(0, sizes.next().value));
      }
      const expected = recount(events);
      const records = new Map([...expected.keys()].map((id) => [id, batched.record(id)]));
      expect(differences(expected, records)).toEqual([]);
      expect(stateOf(batched)).toEqual(stateOf(whole));
    }),
    { numRuns: 60 },
  );
});

test('the running sums of old days give what adding up every day does', async () => {
  const sale = fc.tuple(fc.nat(900), fc.integer({ min: -20, max: 90 }), fc.nat(60), fc.boolean());
  const span = fc
    .tuple(fc.nat(900), fc.nat(200))
    .map(([day, days]) => ({ from: 19_000 + day, to: 19_000 + day + days }));
  const period = fc.record({
    today: fc.integer({ min: 19_900, max: 19_999 }),
    windowDays: optional(fc.integer({ min: 1, max: 1_200 })),
    promotions: fc.array(span, { maxLength: 3 }),
  });
  const sales = fc.array(sale, { minLength: 30, maxLength: 150, size: 'max' });
  const property = fc.asyncProperty(sales, period, async (all, when) => {
    const [engine, plain] = [new TestEngine(), new TestEngine()];
    const events = all.map(([day, amount, order, promotion]) =>
      purchase('ann', (19_000 + day) * DAY, amount, { orderId: `${order}`, promotion }),
    );
    for (const each of events) await engine.send(each);
    await plain.send(events);
    const [customer, whole] = [engine.customer('ann'), detach(plain.customer('ann'))];
    expect(customer.ledger.length).toBeLessThanOrEqual(16);
    expect(totalsOf(customer, when)).toEqual(totalsOf(whole, when));
    const { faded30, faded90, ...exact } = buyingHistoryOf(whole, when.today);
    expect(buyingHistoryOf(customer, when.today)).toEqual({
      ...exact,
      faded30: expect.closeTo(faded30, 8),
      faded90: expect.closeTo(faded90, 8),
    });
  });
  await fc.assert(property, { numRuns: 60 });
});
