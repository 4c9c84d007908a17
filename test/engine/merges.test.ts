import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detach } from '../../src/customers/customer.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { inBatches } from '../support/any-shop.js';
import { Cluster } from '../support/cluster.js';
import { TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { analyseEvents } from '../support/files.js';
import { purchase } from '../support/sales.js';
import { noonOf } from '../support/steady.js';
import { brokenChains } from '../support/verifier.js';

const merge = (customerId, previousId, day = 0) => ({
  type: 'merge',
  customerId,
  previousId,
  time: noonOf(day),
});
const erase = (customerId, day) => ({ type: 'erase', customerId, time: noonOf(day) });
const sale = (id, amount, more = {}) =>
  purchase(id, noonOf(0), amount, { orderId: `${id}${amount}`, ...more });

const tier = { rules: { Big: 'monetary >= 100' }, otherwise: 'Small' };
const tea = { events: 'category == "tea"', rules: { Tea: 'frequency > 0' } };
const busy = { subject: 'journey', rules: { Busy: 'behaviorCount > 2' }, otherwise: 'Calm' };
const configOf = (more = {}) => ({
  segmentations: only({ tier, tea, ...more }),
  journeys: { idleDays: 500 },
  expense: false,
});

const IDS = ['id-a', 'id-b', 'id-c', 'id-d'];
const line = fc.record({
  itemId: fc.constantFrom('x', 'y'),
  category: fc.constantFrom('tea', 'cake'),
  amount: fc.integer({ min: 1, max: 90 }),
  promotion: fc.boolean(),
});
const event = fc.record({
  customerId: fc.constantFrom(...IDS),
  type: fc.constantFrom('purchase', 'purchase', 'order', 'order', 'refund', 'view', 'profile'),
  time: fc.nat(400).map(noonOf),
  orderId: fc.nat(60).map(String),
  status: fc.constantFrom('placed', 'placed', 'cancelled'),
  lines: fc.array(line, { minLength: 1, maxLength: 2 }),
  attributes: fc.dictionary(fc.constantFrom('age', 'area'), fc.constantFrom(1, 40, 'north')),
});

function stateOf(engine, id) {
  const { ledger, categories, filtered, attributes } = detach(engine.customer(id));
  const bought = filtered.filter((scope) => scope.ledger.length > 0);
  return { ledger, categories, bought, attributes, journeys: engine.journeys(id) };
}

test('whatever the partitions, delays and circles, merged ids come to what one id would', async () => {
  const property = fc.asyncProperty(
    fc.array(event, { minLength: 4, maxLength: 150, size: 'max' }),
    fc.shuffledSubarray(IDS, { minLength: 4 }),
    fc.record({
      count: fc.constantFrom(1, 2, 5),
      labelsJourneys: fc.boolean(),
      hasCircle: fc.boolean(),
    }),
    fc.infiniteStream(fc.nat(999)),
    async (drawn, ids, { count, labelsJourneys, hasCircle }, draws) => {
      const config = configOf(labelsJourneys ? { busy } : {});
      const events = drawn.map((each, i) => ({ ...each, id: `e${i}` }));
      const merges = ids
        .slice(hasCircle ? 0 : 1)
        .map((id) => merge(ids.at(ids.indexOf(id) - 1), id));
      const mixed = [...events];
      for (const each of merges)
        mixed.splice(draws.next().value % 4 === 0 ? 0 : draws.next().value % mixed.length, 0, each);
      const cluster = new Cluster(count, config);
      for (const batch of inBatches(mixed, [9, 1, 4])) {
        await cluster.send(batch);
        for (let left = draws.next().value % 3; left > 0; left--)
          await cluster.deliver(draws.next().value);
      }
      await cluster.drain(draws);
      const person = cluster.personOf(ids[0]);
      expect(ids.map((id) => cluster.personOf(id))).toEqual(ids.map(() => person));
      // Event ids are remembered too, under whichever id they come again.
      await cluster.send(events.map((each, i) => ({ ...each, customerId: ids[i % 4] })));
      await cluster.drain(draws);

      const reference = new TestEngine(config);
      await reference.send(events.map((each) => ({ ...each, customerId: person })));
      expect(stateOf(cluster.engineOf(person), person)).toEqual(stateOf(reference, person));
      const published = new Map(cluster.engines.flatMap((each) => [...each.published]));
      expect([...published].filter(([, record]) => record).map(([id]) => id)).toEqual([person]);
      for (const { transitions } of cluster.engines)
        expect(brokenChains(transitions, new Map()).filter(({ from }) => from !== null)).toEqual(
          [],
        );

      await cluster.send([erase(ids[1], 401)]);
      await cluster.drain(draws);
      await cluster.send(events);
      await cluster.drain(draws);
      expect(cluster.keysWith('id-')).toEqual([]);
      expect(
        cluster.engines.map(({ state }) => state.progress.customers + state.progress.aliases),
      ).toEqual(Array(count).fill(0));
    },
  );
  await fc.assert(property, { numRuns: 60 });
});

test('two merges that cross in flight leave one person with everything', async () => {
  const cluster = new Cluster(2, configOf());
  const ids = [0, 1].map((home) => [...'abcdef'].find((id) => cluster.homeOf(id) === home));
  await cluster.send([sale(ids[0], 1), sale(ids[1], 2), merge(...ids), merge(ids[1], ids[0])]);
  for (const draw of [1, 1]) await cluster.deliver(draw);
  expect(ids.map((id) => cluster.engineOf(id).state.aliasOf(id))).toEqual(ids.toReversed());
  await cluster.drain();
  const person = cluster.personOf(ids[0]);
  expect(cluster.engineOf(person).record(person).features.monetary).toBe(3);
});

test('an erasure that overtakes a handover erases it and its alias', async () => {
  const cluster = new Cluster(2, configOf());
  const [person, previous] = [0, 1].map((home) =>
    IDS.concat('id-e', 'id-f').find((id) => cluster.homeOf(id) === home),
  );
  await cluster.send([sale(previous, 1), merge(person, previous)]);
  await cluster.deliver();
  await cluster.send([erase(person, 1)]);
  await cluster.drain();
  await cluster.send([sale(previous, 2)]);
  expect(cluster.keysWith('id-')).toEqual([]);
});

test('ten years of daily orders are handed over in parts that fit a message', async () => {
  const cluster = new Cluster(2, configOf());
  const [person, previous] = [0, 1].map((home) =>
    [...'abcdef'].find((id) => cluster.homeOf(id) === home),
  );
  const orders = Array.from({ length: 3_650 }, (_, i) => ({
    ...sale(previous, 2),
    type: i % 2 ? 'order' : 'purchase',
    orderId: `${i}`,
    time: noonOf(-i),
  }));
  await cluster.send([
    ...orders,
    { ...orders[1], customerId: person, status: 'cancelled' },
    merge(person, previous),
  ]);
  await cluster.deliver();
  const lengths = [...cluster.queues.values()].flat().map(({ length }) => length);
  expect(lengths.length).toBeGreaterThan(3);
  expect(Math.max(...lengths)).toBeLessThan(250_000);
  await cluster.drain();
  expect(cluster.engineOf(person).record(person).features).toMatchObject({
    frequency: 3_649,
    monetary: 7_298,
  });
});

const BOTH_WAYS = {
  async 'a stream'(events) {
    const engine = new TestEngine(configOf());
    const reasons = (await engine.send(events)).flatMap(({ reason }) => reason ?? []);
    const records = [...engine.published].filter(([, record]) => record);
    return {
      reasons,
      money: Object.fromEntries(records.map(([id, { features }]) => [id, features.monetary])),
    };
  },
  async 'a file'(events) {
    const { customers, rejected } = await analyseEvents(events, configOf());
    const moneyOf = ({ ledger }) => ledger.reduce((sum, { spent }) => sum + spent / 10_000, 0);
    return {
      reasons: rejected.map(({ reason }) => reason),
      money: Object.fromEntries(customers.map((each) => [each.id, moneyOf(each)])),
    };
  },
};

const CASES = [
  [
    'a shared browser stays with its first person',
    [sale('bob', 1), sale('web', 2), merge('ann', 'web'), merge('bob', 'web'), sale('web', 4)],
    { ann: 6, bob: 1 },
  ],
  [
    'a circle changes nothing',
    [merge('b', 'a'), merge('c', 'b'), merge('a', 'c'), merge('a', 'a'), sale('a', 1)],
    { c: 1 },
  ],
  [
    'a merge into an alias goes to its person',
    [merge('b', 'a'), sale('x', 1), merge('a', 'x'), sale('b', 2)],
    { b: 3 },
  ],
  [
    'a retry under either id counts once',
    [
      sale('a', 1, { id: 'e' }),
      merge('b', 'a'),
      sale('a', 1, { id: 'e' }),
      sale('b', 1, { id: 'e' }),
    ],
    { b: 1 },
  ],
  [
    'erasing a previous id erases the person',
    [
      sale('a', 1),
      sale('b', 2),
      merge('b', 'a'),
      erase('a', 1),
      sale('a', 4),
      sale('b', 8),
      merge('b', 'a'),
    ],
    {},
  ],
  [
    'after an erasure the ids are strangers',
    [
      merge('b', 'a'),
      erase('b', 1),
      sale('a', 1, { time: noonOf(2) }),
      sale('b', 2, { time: noonOf(2) }),
    ],
    { a: 1, b: 2 },
  ],
];

for (const [way, run] of Object.entries(BOTH_WAYS)) {
  test.each(CASES)(`on ${way}, %s`, async (_, events, money) => {
    expect(await run([...events, sale('other', 7)])).toEqual({
      reasons: [],
      money: { ...money, other: 7 },
    });
  });

  test(`on ${way}, one person has at most 1,000 ids`, async () => {
    const merges = Array.from({ length: 1_000 }, (_, i) => merge('ann', `web${i}`));
    expect(await run([...merges, merges[0], sale('web998', 1), sale('web999', 2)])).toEqual({
      reasons: ['previousId would give one person more than 1000 ids'],
      money: { ann: 1, web999: 2 },
    });
  });
}

test('the previous id leaves its segments, and says whom it became', async () => {
  const engine = new TestEngine(configOf());
  await engine.send(sale('card', 60), sale('ann', 50));
  engine.transitions = [];
  await engine.send(merge('ann', 'card', 300));
  expect(engine.transitions).toMatchObject([
    { customerId: 'card', from: 'Small', to: null, cause: 'event', mergedInto: 'ann' },
    { customerId: 'ann', from: 'Small', to: 'Big', mergedInto: undefined },
  ]);
  expect(engine.record('ann').features.recencyDays).toBe(0);
});

test.each([
  [{ previousId: undefined }, 'merge needs a previousId'],
  [{ previousId: {} }, 'previousId must be'],
  [{ customerId: undefined }, 'merge needs a customerId'],
])('a merge with %j is refused', async (fault, reason) => {
  await expect(new TestEngine().send({ ...merge('a', 'b'), ...fault })).rejects.toThrow(reason);
});

test('a retry that comes in one batch with the merge does not overtake the handover', async () => {
  const cluster = new Cluster(2, configOf());
  const ids = ['a', 'b', 'c', 'd', 'e', 'f'];
  const [previous, person] = [0, 1].map((home) => ids.find((id) => cluster.homeOf(id) === home));
  const once = sale(previous, 10, { id: 'e1' });
  await cluster.send([once, merge(person, previous)]);
  const [claim] = cluster.queues.get('1 0').splice(0);
  const [sender, receiver] = cluster.engines;
  await sender.apply([JSON.parse(claim), parseEvent(once, sender.settings.calendar)]);
  await receiver.apply(sender.outbox.splice(0));
  expect(receiver.record(person).features).toMatchObject({ monetary: 10, lines: 1 });
});

test.each([
  ['succeeds', [], []],
  ['fails', [merge('someone', 'card')], ['person']],
])(
  "during a merge across partitions that %s, the person waits for the other id's cooldown",
  async (_, before, entering) => {
    const audiences = { big: { when: 'monetary >= 100', holdout: 0, cooldownDays: 30 } };
    const cluster = new Cluster(5, { ...configOf(), audiences });
    expect(cluster.homeOf('card')).not.toBe(cluster.homeOf('person'));
    await cluster.send([sale('card', 100), ...before]);
    await cluster.drain();
    const entries = () =>
      cluster.engineOf('person').changes.filter(({ customerId }) => customerId === 'person');
    await cluster.send([merge('person', 'card'), sale('person', 200)]);
    expect(entries()).toEqual([]);
    await cluster.drain();
    expect(entries().map(({ customerId }) => customerId)).toEqual(entering);
    expect(cluster.engineOf('person').state.progress.pendingMerges).toBe(0);
  },
);
