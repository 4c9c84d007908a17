import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findGaps } from '../../src/engine/buyer-counts.js';
import { AudienceEngine } from '../audiences/engine.js';
import { TIERS } from '../support/api.js';
import { DAY } from '../support/engine.js';
import { chunks, FIRST_DAY, profile, purchase } from '../support/sales.js';
import { asHistory } from '../support/steady.js';
import { dateOf, entriesIn, lapsedOn, salesOn, timeOf, WIN_BACK } from '../support/steady-shop.js';

const PAST = salesOn(0, 60);
const BACKLOG = salesOn(60, 100);
const ALL = [...PAST, ...BACKLOG];
const ACTIVITY = {
  segmentations: {
    ...TIERS.segmentations,
    activity: { rules: { Quiet: 'recencyDays > 14' }, otherwise: 'Active' },
  },
};

/** A live shop on the evening of day 59, with nothing announced yet. */
async function liveShop(audiences = WIN_BACK, past = PAST) {
  const engine = new AudienceEngine(audiences, ACTIVITY);
  engine.wallTime = timeOf(59, 18);
  engine.restart();
  await engine.send(asHistory(past));
  await engine.settle();
  engine.changes.length = engine.transitions.length = 0;
  return engine;
}

async function pass(engine, ms) {
  engine.wallTime += ms;
  await engine.settle();
}

function stopFor40Days(engine) {
  engine.wallTime = timeOf(100, 10);
  engine.restart();
}

const gapOf = (engine) => engine.partition.watermark.hold.gap;
const newlyLapsed = (day, sales) => {
  const before = lapsedOn(59, PAST);
  return lapsedOn(day, sales).filter((id) => !before.includes(id));
};

const ORDERS = {
  'oldest first': (sales) => sales,
  'newest first': (sales) => sales.toReversed(),
  'customer by customer': (sales) =>
    sales.toSorted((a, b) => a.customerId.localeCompare(b.customerId)),
};

test.each(Object.keys(ORDERS))(
  'after an outage and one live sale, only those who really lapsed enter, with the backlog %s',
  async (order) => {
    const engine = await liveShop();
    stopFor40Days(engine);
    const live = purchase('c1', timeOf(100, 10));
    await engine.send(live);
    await pass(engine, 60_000);
    expect(gapOf(engine)).toMatchObject({
      firstDay: FIRST_DAY + 60,
      lastDay: FIRST_DAY + 99,
      buyers: 0,
    });
    expect(engine.record('c1')).toMatchObject({ asOf: dateOf(100), features: { recencyDays: 0 } });
    expect(engine.record('c2').asOf).toBe(dateOf(59));
    for (const part of chunks(ORDERS[order](BACKLOG), 500)) {
      await engine.send(part);
      await engine.settle();
    }
    expect(entriesIn(engine.changes)).toEqual([]);
    expect(engine.transitions.filter(({ to }) => to === 'Quiet')).toEqual([]);

    await pass(engine, 60_000);
    expect(gapOf(engine)).toBeNull();
    const expected = newlyLapsed(100, [...ALL, live]);
    expect(expected.length).toBeGreaterThan(50);
    expect(entriesIn(engine.changes)).toEqual(expect.arrayContaining(expected));
    expect(lapsedOn(100, [...ALL, live])).toEqual(
      expect.arrayContaining(entriesIn(engine.changes)),
    );
  },
);

test('after an outage, the backlog of one till in three does not end the hold', async () => {
  const engine = await liveShop();
  stopFor40Days(engine);
  const tills = [0, 1, 2].map((till) => BACKLOG.filter((_, i) => i % 3 === till));
  for (const till of tills) {
    expect(entriesIn(engine.changes)).toEqual([]);
    await engine.send(till);
    await engine.settle();
    await pass(engine, 120_000);
  }
  expect(gapOf(engine)).toBeNull();
  expect(lapsedOn(99, ALL)).toEqual(expect.arrayContaining(entriesIn(engine.changes)));
  expect(entriesIn(engine.changes)).toEqual(expect.arrayContaining(newlyLapsed(99, ALL)));
});

test("a customer's browsing or profile during a gap does not make them look quiet", async () => {
  const engine = await liveShop();
  stopFor40Days(engine);
  await engine.send(profile('c1', timeOf(100, 10), { city: 'Oslo' }), {
    type: 'view',
    customerId: 'c2',
    itemId: 'tea',
    time: timeOf(100, 10),
  });
  await pass(engine, 60_000);
  expect(engine.changes).toEqual([]);
});

test('when exports stop, nobody enters, no measurement ends and no model changes, until they are loaded', async () => {
  const audiences = { 'win-back': { ...WIN_BACK['win-back'], holdout: 0.5, measureDays: 10 } };
  const engine = await liveShop(audiences);
  // Day 60 begins before anything can be known to be missing.
  await pass(engine, DAY / 2);
  const [entries, before] = [engine.changes.length, (await engine.summary())['win-back']];
  const versions = () => engine.models.all().map(({ version }) => version);
  const learned = versions();
  for (let day = 0; day < 25; day++) await pass(engine, DAY);
  expect(engine.changes).toHaveLength(entries);
  expect((await engine.summary())['win-back']).toMatchObject({
    members: before.members,
    measuring: before.measuring,
    lift: null,
  });
  expect(before.measuring).toBeGreaterThan(60);
  expect(versions()).toEqual(learned);

  // The export ends two days ago, so time advances that far and no further.
  await engine.send(asHistory(salesOn(60, 83)));
  await engine.settle();
  await pass(engine, 60_000);
  expect(engine.record('c10').asOf).toBe(dateOf(82));
  expect(gapOf(engine)).toMatchObject({ firstDay: FIRST_DAY + 83, lastDay: FIRST_DAY + 84 });
  expect((await engine.summary())['win-back'].members).toBe(lapsedOn(82, ALL).length);
});

test('a hold outlasts a restart, and ends when the closure is confirmed', async () => {
  const engine = await liveShop();
  await pass(engine, 10 * DAY);
  engine.restart();
  await pass(engine, 60_000);
  expect(engine.record('c10').asOf).toBe(dateOf(59));
  engine.partition.watermark.confirmClosure(gapOf(engine).lastDay, engine.wallTime);
  await engine.settle();
  expect(entriesIn(engine.changes)).toEqual(newlyLapsed(69, PAST));
});

test.each([
  [1, 1],
  [12, 3],
])('a closure of %i days ends by itself after %i days of normal trade', async (closed, normal) => {
  const engine = await liveShop();
  for (let day = 60 + closed; day <= 60 + closed + normal; day++) {
    engine.wallTime = timeOf(day, 18);
    await engine.send(salesOn(day, day + 1));
    await engine.settle();
    await pass(engine, 60_000);
    expect(gapOf(engine) === null).toBe(day === 60 + closed + normal);
  }
});

test('a shop that is closed every weekend is never held', async () => {
  const isOpen = (day) => day % 7 < 5;
  const engine = await liveShop(WIN_BACK, salesOn(0, 60, { isOpen }));
  for (let day = 60; day < 80; day++) {
    engine.wallTime = timeOf(day, 18);
    await engine.send(salesOn(day, day + 1, { isOpen }));
    await engine.settle();
    expect([gapOf(engine), engine.record('c10').asOf]).toEqual([null, dateOf(day)]);
  }
});

test('a shop with no established rate is not held', async () => {
  const engine = await liveShop(WIN_BACK, [
    purchase('ann', timeOf(58)),
    purchase('bob', timeOf(59)),
  ]);
  await pass(engine, 40 * DAY);
  expect(entriesIn(engine.changes)).toEqual(['ann', 'bob']);
});

test('whatever its weekly pattern, trade that merely halves or doubles has no gap, and an empty week has', () => {
  const weekdays = fc.array(fc.oneof(fc.constant(0), fc.integer({ min: 20, max: 5_000 })), {
    minLength: 7,
    maxLength: 7,
  });
  const factors = fc.array(fc.double({ min: 0.5, max: 2, noNaN: true }), {
    minLength: 70,
    maxLength: 70,
  });
  fc.assert(
    fc.property(weekdays, factors, (usual, noise) => {
      fc.pre(usual.filter(Boolean).length > 1);
      const counts = Object.fromEntries(
        noise.map((factor, day) => [day, Math.round(factor * usual[day % 7])]),
      );
      expect(findGaps(counts, 28, 70)).toEqual({ checkedUpTo: 70, hasGap: false, emptyDays: [] });
      const open = [70, 71, 72, 73, 74, 75, 76].filter((day) => usual[day % 7] > 0);
      expect(findGaps(counts, 28, 77)).toEqual({
        checkedUpTo: open[0],
        hasGap: true,
        emptyDays: open,
      });
    }),
  );
});

test('buyer counts are kept for as long as a slower partition needs them', async () => {
  const engine = await liveShop();
  const { watermark, state } = engine.partition;
  const firstKept = () => Math.min(...Object.keys(state.progress.buyers).map(Number));
  const [first, slowestDay] = [firstKept(), state.progress.gaps.checkedUpTo];
  watermark.slowestDay = slowestDay;
  engine.wallTime = timeOf(99, 18);
  await engine.send(BACKLOG);
  await pass(engine, 60_000);
  expect(state.progress.gaps.checkedUpTo).toBe(slowestDay + 40);
  expect(firstKept()).toBe(first);
  watermark.slowestDay = slowestDay + 40;
  await pass(engine, 1_000);
  expect(firstKept()).toBe(first + 40);
});
