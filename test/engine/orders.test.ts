import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detach } from '../../src/customers/customer.js';
import { Calendar } from '../../src/events/calendar.js';
import { toWireEvent } from '../../src/events/json-event.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { buyingHistoryOf } from '../../src/forecast/buying-history.js';
import { inBatches } from '../support/any-shop.js';
import { DAY, TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { purchase } from '../support/sales.js';
import { noonOf, regularsOn } from '../support/steady.js';
import { differences, recount } from '../support/verifier.js';

const order = (orderId, day, more = {}) => ({
  type: 'order',
  customerId: 'ann',
  orderId,
  time: noonOf(day),
  ...more,
});
const later = (day) => ({ updatedAt: noonOf(day) });
const parse = (event) => parseEvent(event, new Calendar('UTC'));
const PLAIN = { segmentations: only({}), expense: false };

async function folded(events, config = PLAIN) {
  const engine = new TestEngine(config);
  for (const event of events) await engine.send(event);
  return engine;
}

const EDITS = [
  order('1', 0, { amount: 100 }),
  order('1', 0, { amount: 80, ...later(1) }),
  order('1', 0, { amount: 80, refunded: 30, ...later(2) }),
];

test.each([
  ['an edit and a refund, twice', [...EDITS, ...EDITS], { frequency: 1, monetary: 50 }],
  [
    'a cancelled second order',
    [
      order('1', 0, { amount: 40 }),
      order('2', 59, { amount: 60 }),
      order('2', 59, { status: 'cancelled', ...later(60) }),
    ],
    { frequency: 1, monetary: 40, recencyDays: 59 },
  ],
  [
    'a tie with a cancellation',
    [order('1', 0, { amount: 90, refunded: 5 }), order('1', 0, { status: 'cancelled' })],
    { frequency: 0, monetary: 0, recencyDays: null, lines: 0 },
  ],
  [
    'ties in refund and amount',
    [
      [90, 0],
      [20, 5],
      [30, 5],
    ].map(([amount, refunded]) => order('1', 0, { amount, refunded })),
    { frequency: 1, monetary: 25 },
  ],
  [
    'an id that purchases use, and a refund event',
    [
      order('1', 0, { amount: 90, ...later(3) }),
      purchase('ann', noonOf(0), 10, { orderId: '1' }),
      { ...purchase('ann', noonOf(0), 4), type: 'refund', orderId: '1' },
    ],
    { frequency: 1, monetary: 6 },
  ],
])('%s, in any order', async (_, events, features) => {
  const property = fc.asyncProperty(
    fc.shuffledSubarray(events, { minLength: events.length }),
    async (all) => {
      expect((await folded(all)).record('ann').features).toMatchObject(features);
    },
  );
  await fc.assert(property, { numRuns: 12 });
});

test('what was paid is spread over the lines, and a discount line with it', () => {
  const amountsOf = (amounts, more) =>
    parse(order('1', 0, { lines: amounts.map((amount) => ({ amount })), ...more })).lines.map(
      ({ amount }) => amount / 10_000,
    );
  expect(amountsOf([60, 20], { amount: '54.00' })).toEqual([40.5, 13.5]);
  expect(amountsOf([60, 20, -8])).toEqual([54, 18]);
  expect(amountsOf([0, 0, 0], { amount: 1 })).toEqual([0.3333, 0.3334, 0.3333]);
  const event = parse(
    order('1', 0, {
      lines: [{ amount: 6 }, { amount: 1 }],
      amount: 5,
      refunded: 1,
      currency: 'eur',
      ...later(1),
    }),
  );
  expect(parse(toWireEvent(event))).toEqual(event);
});

test.each([
  [{ orderId: undefined }, 'orderId'],
  [{ status: 'canceled' }, 'status must be placed or cancelled, not "canceled"'],
  [{ updatedAt: 'soon' }, 'updatedAt'],
  [{ updatedAt: true }, 'updatedAt'],
  [{ refunded: -1 }, 'refunded'],
  [{ refunded: 'some' }, 'refunded'],
  [{ amount: -1 }, 'amount'],
  [{ quantity: -1 }, 'quantity'],
  [{ lines: [{ amount: -1 }] }, 'lines'],
  [{ lines: [{}], itemId: 'x' }, 'itemId'],
])('an order with %j is refused', (fault, named) => {
  expect(parse(order('1', 0, fault)).reason).toContain(named);
  expect(
    parse({ ...purchase('ann', noonOf(0)), status: 7, refunded: {}, updatedAt: [] }).reason,
  ).toBeUndefined();
});

test('the id of a version that came too late is remembered', async () => {
  const stale = { ...EDITS[0], id: 'e1' };
  const engine = await folded([EDITS[1], stale, { ...stale, ...later(9) }]);
  expect(engine.record('ann').features.monetary).toBe(80);
});

test('a version dated in the future is refused, or it would stand for good', async () => {
  const [refusal] = await new TestEngine().send(order('1', 0, { updatedAt: '2999-01-01' }));
  expect(refusal).toMatchObject({ code: 'future', reason: expect.stringContaining('updatedAt') });
});

test('someone whose only order is cancelled leaves rfm, and so does their journey', async () => {
  const engine = new TestEngine({
    segmentations: only({
      rfm: {},
      journey: { subject: 'journey', rules: { Bought: 'bought == 1' } },
    }),
  });
  await engine.send(
    regularsOn(0),
    regularsOn(1),
    regularsOn(2),
    order('1', 2, { itemId: 'tea', amount: 20 }),
  );
  await engine.settle();
  engine.transitions = [];
  await engine.send(order('1', 2, { itemId: 'tea', amount: 21, ...later(3) }));
  expect(engine.transitions).toEqual([]);
  await engine.send(order('1', 2, { status: 'cancelled', ...later(4) }));
  expect(
    engine.transitions.map(({ segmentation, to, cause }) => [segmentation, to, cause]),
  ).toEqual([
    ['rfm', null, 'event'],
    ['journey', null, 'event'],
  ]);
  expect(engine.published.get('ann').segments).toEqual({});
});

const line = fc.record({
  itemId: fc.constantFrom('x', 'y', 'z'),
  category: fc.constantFrom('tea', 'cake'),
  quantity: fc.constantFrom(1, 2),
  amount: fc.integer({ min: 1, max: 90 }),
  promotion: fc.boolean(),
});
const version = fc.record({
  id: fc.nat(45),
  day: fc.nat(400),
  isCancelled: fc.nat(3).map((n) => n === 0),
  lines: fc.array(line, { minLength: 1, maxLength: 3 }),
});
const view = fc.record({
  type: fc.constant('view'),
  customerId: fc.constant('ann'),
  itemId: fc.constantFrom('x', 'y'),
  time: fc.nat(400).map(noonOf),
});

test('the state is that of the standing versions sent once, as purchases', async () => {
  let archived = 0;
  const tea = { events: 'category == "tea"', rules: { Tea: 'frequency > 0' } };
  const property = fc.asyncProperty(
    fc.array(version, { minLength: 1, maxLength: 120, size: 'max' }),
    fc.array(view, { maxLength: 5 }),
    fc.boolean(),
    fc.infiniteStream(fc.nat(999)),
    async (versions, views, labelsJourneys, draws) => {
      const journey = labelsJourneys && { subject: 'journey', rules: { Bought: 'bought == 1' } };
      const config = {
        segmentations: only({ tea, journey }),
        journeys: { idleDays: 500 },
        expense: false,
      };
      const events = versions.map(({ id, day, isCancelled, lines }, i) =>
        order(`${id}`, day, { lines, status: isCancelled ? 'cancelled' : 'placed', ...later(i) }),
      );
      const standing = [...new Map(events.map((each) => [each.orderId, each])).values()]
        .filter(({ status }) => status === 'placed')
        .map((each) => ({ ...each, type: 'purchase' }));
      const seen = { type: 'profile', customerId: 'ann', time: noonOf(400), attributes: {} };
      const shuffled = [...events, ...views]
        .map((each) => [draws.next().value, each])
        .sort(([a], [b]) => a - b)
        .map(([, each]) => each);
      const engine = new TestEngine(config);
      for (const batch of inBatches([seen, ...shuffled], [1, 7, 3])) await engine.send(batch);
      await engine.sweep();
      const reference = await folded([seen, ...standing, ...views], config);

      const stateOf = (each) => {
        const { ledger, categories, filtered } = detach(each.customer('ann'));
        const bought = filtered.filter((scope) => scope.ledger.length > 0);
        return {
          ledger,
          categories,
          bought,
          journeys: each.journeys('ann'),
          features: each.record('ann').features,
        };
      };
      expect(stateOf(engine)).toEqual(stateOf(reference));
      expect(differences(recount([seen, ...shuffled]), engine.published)).toEqual([]);
      const [a, b] = [engine, reference].map((each) => {
        const { ledger, archive } = each.customer('ann');
        archived += Number(archive !== null);
        return buyingHistoryOf({ ledger, archive }, Math.floor(noonOf(400) / DAY));
      });
      expect(Object.keys(a ?? {})).toEqual(Object.keys(b ?? {}));
      for (const key in b) expect(a[key], key).toBeCloseTo(b[key], 6);

      await engine.send({ type: 'erase', customerId: 'ann', time: noonOf(401) });
      expect([...engine.disk.rows.keys()].filter((key) => key.includes('ann'))).toEqual([]);
    },
  );
  await fc.assert(property, { numRuns: 60 });
  expect(archived).toBeGreaterThan(10);
});

test('an old order that is refunded stays in its journey, and one that is cancelled leaves it', async () => {
  const views = [20, 40].map((day) => ({
    type: 'view',
    customerId: 'ann',
    itemId: 'x',
    time: noonOf(day),
  }));
  const engine = await folded([order('1', 0, { itemId: 'x', amount: 9 }), ...views]);
  await engine.send(order('1', 0, { itemId: 'x', amount: 9, refunded: 2, ...later(40) }));
  expect(engine.journeys('ann').x).toMatchObject({ first: noonOf(0), purchases: 1, views: 2 });
  await engine.send(order('1', 0, { status: 'cancelled', ...later(41) }));
  expect(engine.journeys('ann').x).toMatchObject({ first: noonOf(20), purchases: 0, views: 2 });
});

test('a filter takes its lines, their part of the refund, and an edit that leaves it none', async () => {
  const lines = [
    { category: 'tea', amount: 30 },
    { category: 'pots', amount: 90 },
  ];
  const engine = await folded([order('1', 0, { lines, refunded: 12 })], {
    ...PLAIN,
    events: { filter: 'category == "tea"' },
  });
  expect(engine.record('ann').features).toMatchObject({ frequency: 1, monetary: 27 });
  await engine.send(order('1', 0, { lines: lines.slice(1), ...later(1) }));
  expect(engine.record('ann').features).toMatchObject({ frequency: 0, monetary: 0 });
});
