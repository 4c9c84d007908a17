// Settled models that were learned under the built-in definitions of earlier releases.
import { expect, test } from 'vitest';
import { times } from '../forecast/ledgers.js';
import { summariesOf } from '../support/both-ways.js';
import { TestEngine } from '../support/engine.js';
import { only, sizesOf } from '../support/examples.js';
import { purchase } from '../support/sales.js';
import { asHistory, noonOf } from '../support/steady.js';
import { grocerySales, partlyKnownPeople, regularSales } from './shops.js';

const configOf = (name, own = {}) => ({ segmentations: only({ [name]: own }), expense: false });

/** Learns under `earlier` settings, edits the model, and starts again with the defaults. */
async function upgraded(name, earlier, events, edit = (clusters) => clusters) {
  const engine = new TestEngine(configOf(name, earlier));
  await engine.send(asHistory([purchase('first', noonOf(0)), ...events]));
  await engine.settle();
  const model = engine.models.get(name);
  engine.models.adopt({ ...model, version: 9, proposal: null, clusters: edit(model.clusters) });
  await engine.sweep();
  await engine.send({ type: 'view', time: noonOf(199) });
  engine.restart(configOf(name));
  const sizes = sizesOf(summariesOf(engine)[name]);
  engine.transitions = [];
  await engine.settle();
  expect(engine.transitions).toEqual([]);
  expect(sizesOf(summariesOf(engine)[name])).toEqual(sizes);
  return engine;
}

/** Returns the proposal, once it is in force and has moved about as many as it said. */
async function adopt(engine, name) {
  const { model, proposal } = engine.learner.adopt(name, undefined, engine.wallTime);
  engine.models.adopt(model);
  await engine.settle();
  expect(Math.abs(engine.transitions.length / proposal.moved - 1)).toBeLessThan(0.1);
  expect(summariesOf(engine)[name]).toMatchObject({ state: 'settled', proposal: null });
  return proposal;
}

const FUEL = times(90, (i) =>
  purchase(`c${i}`, noonOf(199), 100 + 10 * i, { quantity: i % 3 ? 1 : 50_000 }),
);

test('tiers by items and spend stay in force, and tiers by spend are proposed', async () => {
  const engine = await upgraded('value', { features: ['items', 'monetary'] }, FUEL);
  expect((await adopt(engine, 'value')).reason).toMatch(/leave out items/);
  expect(engine.models.get('value').clusters.features).toEqual(['monetary']);
});

test('unscaled categories stay in force, and categories by lift are proposed', async () => {
  const engine = await upgraded('category', { scale: 'none', k: 2 }, grocerySales(199));
  await adopt(engine, 'category');
  expect(engine.record('c0').segments.category.name).toBe('More baby');
});

test('those with few attributes keep their persona until the proposal is adopted', async () => {
  const everyone = (clusters) => ({ ...clusters, leastKnown: 0 });
  const engine = await upgraded('persona', {}, partlyKnownPeople(undefined, 199), everyone);
  expect(engine.record('c100').segments.persona).toBeDefined();
  expect((await adopt(engine, 'persona')).reason).toMatch(/at least 3 known attributes/);
  expect(engine.record('c100').segments.persona).toBeUndefined();
});

test('regulars who were named Lost keep that name, and a plain one is proposed', async () => {
  const lost = (clusters) => {
    const { segments } = clusters;
    return { ...clusters, segments: segments.with(-1, { ...segments.at(-1), name: 'Lost' }) };
  };
  const engine = await upgraded('rfm', {}, regularSales(), lost);
  expect((await adopt(engine, 'rfm')).reason).toMatch(/^"Lost" would now be called "Light buyers/);
});
