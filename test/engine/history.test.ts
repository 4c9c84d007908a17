import fc from 'fast-check';
import { expect, test } from 'vitest';
import { overviewOf } from '../../src/engine/overview.js';
import { summariesOf } from '../support/both-ways.js';
import { TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { chunks, purchase } from '../support/sales.js';
import { asHistory, inertiaRatioOf, namesOf, noonOf, regularsOn } from '../support/steady.js';
import { brokenChains, differences, recount } from '../support/verifier.js';

const tier = { rules: { Big: 'monetary >= 300' }, otherwise: 'Small' };
const CONFIG = { segmentations: only({ rfm: {}, tier }), expense: false };

const salesOf = (first, end) =>
  Array.from({ length: end - first }, (_, i) => regularsOn(first + i)).flat();
const isLoading = ({ partition, models, settings }) =>
  overviewOf(
    [{ tallies: {}, customers: 0, now: null, load: partition.load.status }],
    models,
    settings,
  ).loading;

function expectOneEach({ transitions }) {
  const members = new Set(transitions.map((each) => `${each.customerId} ${each.segmentation}`));
  expect(members.size).toBe(transitions.length);
  expect(transitions.filter(({ historic, cause }) => !historic || cause !== 'model')).toEqual([]);
}

test('nothing goes out during a load, and then one transition each from a fit to everyone', async () => {
  const engine = new TestEngine(CONFIG);
  const events = salesOf(0, 200);
  for (const part of chunks(asHistory(events), 1_000)) {
    expect([engine.transitions.length, engine.published.size]).toEqual([0, 0]);
    await engine.send(part);
    expect(isLoading(engine)).toBe(true);
    await engine.settle();
  }
  expect(isLoading(engine)).toBe(false);
  expect(engine.transitions).toHaveLength(1_200);
  expectOneEach(engine);
  expect(differences(recount(events), engine.published)).toEqual([]);
  expect(summariesOf(engine).rfm.state).toBe('settled');
  expect(inertiaRatioOf([...engine.published.values()])).toBeLessThan(1.02);

  await engine.send(purchase('new', noonOf(199)));
  expect(engine.transitions.at(-1)).toMatchObject({ cause: 'event', historic: false });
});

test('a load whose end is never announced ends when it has been idle', async () => {
  const engine = new TestEngine(CONFIG);
  await engine.send(asHistory(salesOf(0, 40)).slice(0, -1));
  for (const expected of [true, true, false]) {
    engine.wallTime += 8_000;
    // Live sales do not keep it open.
    await engine.send(purchase('live', noonOf(39)));
    await engine.settle();
    expect(isLoading(engine)).toBe(expected);
  }
  expect(engine.transitions).toHaveLength(1_202);
  expect(summariesOf(engine).rfm.state).toBe('forming');
});

test('a second load goes on from the labels that were seen, under the same names', async () => {
  const engine = new TestEngine(CONFIG);
  await engine.send(asHistory(salesOf(100, 200)));
  await engine.settle();
  const [first, names] = [engine.transitions.splice(0), namesOf(summariesOf(engine).rfm)];
  const older = asHistory(salesOf(0, 100));
  await engine.send(older.slice(0, -1), { type: 'erase', customerId: 'c7', time: noonOf(199) });
  expect(engine.published.get('c7')).toBeNull();
  expect(engine.transitions).toEqual([]);
  await engine.send(older.at(-1));
  await engine.settle();
  expect(engine.transitions.length).toBeGreaterThan(50);
  expectOneEach(engine);
  expect(brokenChains([...first, ...engine.transitions], engine.published)).toEqual([]);
  expect(namesOf(summariesOf(engine).rfm)).toEqual(names);
});

test('killed after any commit, a load still gives one transition each', async () => {
  const events = asHistory(salesOf(0, 70));
  const property = fc.asyncProperty(
    fc.uniqueArray(fc.nat(25), { minLength: 2, maxLength: 6 }),
    async (kills) => {
      const engine = new TestEngine(CONFIG);
      const parts = chunks(events, 600);
      for (let step = 0; parts.length > 0 || isLoading(engine); step++) {
        expect(step).toBeLessThan(100);
        if (parts.length > 0) await engine.send(parts.shift());
        await engine.step();
        if (kills.includes(step)) engine.restart();
      }
      expect(engine.transitions).toHaveLength(1_200);
      expectOneEach(engine);
      expect(engine.published.size).toBe(600);
    },
  );
  await fc.assert(property, { numRuns: 12 });
});

const historic = (event) => ({ ...event, historic: true });
const movesOf = ({ transitions }, id) =>
  transitions
    .filter(({ customerId }) => customerId === id)
    .map(({ to, cause, historic }) => [to, cause, historic]);

/** Thirty customers who have each spent 10, and so are Small. */
async function smallShop() {
  const activity = { rules: { Quiet: 'recencyDays > 30' }, otherwise: 'Active' };
  const tier = { rules: { Huge: 'monetary >= 1000', Big: 'monetary >= 300' }, otherwise: 'Small' };
  const audiences = { quiet: { when: 'recencyDays > 30', holdout: 0 } };
  const engine = new TestEngine({ segmentations: only({ tier, activity }), audiences });
  await engine.send(
    Array.from({ length: 30 }, (_, i) => purchase(`c${i}`, noonOf(0), 10, { id: 'first' })),
  );
  await engine.settle();
  engine.transitions.length = 0;
  return engine;
}

test('a historic event that is a repeat starts no load', async () => {
  const engine = await smallShop();
  expect(await engine.send(historic(purchase('c1', noonOf(0), 10, { id: 'first' })))).toEqual([
    'duplicate',
  ]);
  expect(isLoading(engine)).toBe(false);
});

test('a trickle of history holds only its own customer, and time passes for the others', async () => {
  const engine = await smallShop();
  for (let i = 0; i < 4; i++) {
    engine.wallTime += 20_000;
    await engine.send(historic(purchase('c0', noonOf(0), 100)));
    if (i === 1) await engine.send(purchase('c1', noonOf(31), 500));
    await engine.settle();
    expect(isLoading(engine)).toBe(true);
  }
  expect(movesOf(engine, 'c0')).toEqual([]);
  expect(movesOf(engine, 'c1')).toEqual([['Big', 'event', false]]);
  expect(movesOf(engine, 'c2')).toEqual([['Quiet', 'time', false]]);
  expect(engine.changes).toHaveLength(28);

  engine.wallTime += 30_000;
  await engine.settle();
  expect(movesOf(engine, 'c0')).toEqual([
    ['Big', 'model', true],
    ['Quiet', 'model', true],
  ]);
  expect(engine.changes).toHaveLength(29);
});

test('a live event of a held customer is announced as live, after what history changed', async () => {
  const engine = await smallShop();
  await engine.send(
    historic(purchase('c1', noonOf(0), 400)),
    purchase('c1', noonOf(0), 700),
    purchase('c2', noonOf(0), 400),
    historic(purchase('c2', noonOf(0), 700)),
  );
  expect(movesOf(engine, 'c1')).toEqual([
    ['Big', 'model', true],
    ['Huge', 'event', false],
  ]);
  expect(movesOf(engine, 'c2')).toEqual([['Big', 'event', false]]);
});

test('history that is newer than the clock ages nobody before all of it is in', async () => {
  const engine = await smallShop();
  const sales = asHistory(Array.from({ length: 30 }, (_, i) => purchase(`c${i}`, noonOf(40))));
  for (const part of chunks(sales, 10)) {
    await engine.send(part);
    await engine.settle();
  }
  expect([isLoading(engine), engine.record('c1').asOf]).toEqual([false, '2023-02-10']);
  expect([engine.transitions, engine.changes]).toEqual([[], []]);
});
