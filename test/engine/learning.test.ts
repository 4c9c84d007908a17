import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { times } from '../forecast/ledgers.js';
import { summariesOf } from '../support/both-ways.js';
import { DAY, TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { profile, purchase } from '../support/sales.js';
import { brokenChains } from '../support/verifier.js';

const NOW = Date.UTC(2024, 5, 1, 12);

/** The same 300 people, in equal groups about these values of x. */
function people(day, centres) {
  const random = seededRandom(1);
  return times(300, (i) =>
    profile(`c${i}`, NOW + day * DAY, { x: centres[i % centres.length] + random() }),
  );
}

async function trained(definition = {}, centres = [0, 10, 20]) {
  const own = { features: ['x'], names: ['Low', 'Middle', 'High'], ...definition };
  const engine = new TestEngine({ segmentations: only({ own }), expense: false });
  await engine.send(people(0, centres));
  await engine.settle();
  return engine;
}

async function shift(engine, day, centres) {
  await engine.send(people(day, centres));
  await engine.settle();
}

const segmentsOf = (engine) =>
  summariesOf(engine).own.segments.map(({ id, name, means }) => [id, name, Math.floor(means.x)]);

test('when the population shifts the model follows, with its ids and names, across a restart', async () => {
  const engine = await trained();
  await shift(engine, 1, [3, 14, 26]);
  engine.restart();
  await shift(engine, 2, [100, 200, 300]);
  expect(
    segmentsOf(engine)
      .map(([, name, x]) => `${name} ${x}`)
      .sort(),
  ).toEqual(['High 300', 'Low 100', 'Middle 200']);
  expect(segmentsOf(engine).map(([id]) => id)).toEqual([0, 1, 2]);
  expect(brokenChains(engine.transitions, engine.published)).toEqual([]);
});

test('a drift that keeps the groups apart moves nobody', async () => {
  const engine = await trained();
  engine.transitions = [];
  for (let day = 1; day <= 6; day++) await shift(engine, day, [day, 10 + 2 * day, 20 + 3 * day]);
  expect(segmentsOf(engine)).toEqual([
    [0, 'High', 38],
    [1, 'Middle', 22],
    [2, 'Low', 6],
  ]);
  expect(engine.models.get('own').version).toBeGreaterThan(1);
  expect(engine.transitions).toEqual([]);
});

test('k stays, and a clearly better one is reported', async () => {
  const engine = await trained();
  expect(summariesOf(engine).own.betterK).toBeUndefined();
  for (const day of [20, 40]) await shift(engine, day, [0, 10, 20, 30, 40, 50]);
  expect(summariesOf(engine).own).toMatchObject({ k: 3, betterK: 6 });
});

test('k auto is chosen once', async () => {
  const engine = await trained({ names: undefined, k: 'auto' }, [0, 10, 20, 30]);
  expect(summariesOf(engine).own.k).toBe(4);
  engine.restart();
  for (const day of [20, 40]) await shift(engine, day, [0, 50]);
  expect(summariesOf(engine).own).toMatchObject({ k: 4, betterK: 2 });
});

test.each([true, 1, '2024-06-10'])(
  'pin: %s holds the model, and events still move labels',
  async (pin) => {
    const engine = await trained({ pin });
    await shift(engine, 9, [20, 40, 60]);
    expect(engine.models.get('own').version).toBe(1);
    expect(engine.record('c0').segments.own).toMatchObject({ name: 'High', modelVersion: 1 });
    await shift(engine, 10, [20, 40, 60]);
    expect(engine.record('c0').segments.own.name).toBe(typeof pin === 'string' ? 'Low' : 'High');
  },
);

test('a pin that cannot be honoured is refused', async () => {
  const engine = await trained();
  await shift(engine, 1, [20, 40, 60]);
  const restartWith = (more) => () =>
    engine.restart({ segmentations: only({ own: { features: ['x'], k: 3, ...more } }) });
  expect(restartWith({ pin: 1 })).toThrow(/only the newest version is kept/);
  expect(restartWith({ pin: true, log: true })).toThrow(/has changed since/);
});

test('a rule segment has transitions like any other', async () => {
  const own = { rules: { 'Win back': 'monetary > 500 and recencyDays > 60' } };
  const engine = new TestEngine({ segmentations: only({ own }) });
  await engine.send(purchase('ann', NOW, 600));
  await engine.sweep();
  engine.wallTime += 61 * DAY;
  await engine.sweep();
  await engine.send(purchase('ann', NOW + 61 * DAY));
  expect(engine.transitions).toMatchObject([
    { from: null, to: 'Win back', cause: 'time' },
    { from: 'Win back', to: null, cause: 'event' },
  ]);
});

test('new features are served from the stored state', async () => {
  const engine = await trained();
  const own = { derive: { y: '0 - x' }, features: ['y'], names: ['Low', 'Middle', 'High'] };
  engine.restart({ segmentations: only({ own }) });
  await engine.settle();
  expect(engine.record('c0').segments.own.name).toBe('High');
});
