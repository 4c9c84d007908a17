import fc from 'fast-check';
import { expect, test } from 'vitest';
import { summariesOf } from '../support/both-ways.js';
import { TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { FIRST_DAY } from '../support/sales.js';
import {
  asHistory,
  inertiaRatioOf,
  namesOf,
  noonOf,
  people,
  regularsOn,
  steadinessOf,
  wholesalersOn,
} from '../support/steady.js';
import { brokenChains } from '../support/verifier.js';

const OWN = { features: ['x'], names: ['Low', 'Middle', 'High'] };
const configOf = (segmentations) => ({ segmentations: only(segmentations), expense: false });
const upTo = (days, eventsOn) => Array.from({ length: days }, (_, day) => eventsOn(day)).flat();

async function pass(engine, day, events = [], options = { quiet: false }) {
  await engine.send(events, { type: 'view', time: noonOf(day) });
  await engine.settle(options);
}

async function loaded(segmentations, events) {
  const engine = new TestEngine(configOf(segmentations));
  await engine.send(asHistory(events));
  await engine.settle();
  return engine;
}

/** Settled on day 70, on three groups. */
const settled = (more = {}, options = {}) =>
  loaded({ own: { ...OWN, ...more } }, [
    ...people(0, [0], options),
    ...people(70, [0, 10, 20], options),
  ]);

function adopt(engine, name, id = undefined) {
  const adoption = engine.learner.adopt(name, id, engine.wallTime);
  if (adoption.model) engine.models.adopt(adoption.model);
  return adoption;
}

test('a segmentation forms for 60 days, and then keeps its ids and names across restarts', async () => {
  const engine = new TestEngine(configOf({ rfm: {} }));
  const [states, names] = [[], new Set()];
  for (let day = 0; day < 110; day++) {
    if (day % 25 === 0) engine.restart();
    await pass(engine, day, regularsOn(day));
    const { rfm } = summariesOf(engine);
    states.push(rfm?.state);
    if (rfm?.state === 'settled') names.add(namesOf(rfm).join());
  }
  const settledOn = states.indexOf('settled');
  expect(states[59]).toBe('forming');
  expect(settledOn).toBeLessThan(70);
  expect(new Set(states.slice(settledOn))).toEqual(new Set(['settled']));
  expect(names.size).toBe(1);
  expect(steadinessOf(engine.transitions, FIRST_DAY + settledOn).worstDay).toBeLessThan(0.05);
  expect(brokenChains(engine.transitions, engine.published)).toEqual([]);
});

test('whatever the drift and the restarts, no day has more moves than the budget', async () => {
  let moves = 0;
  const day = fc.record({ drift: fc.integer({ min: -3, max: 6 }), restarts: fc.boolean() });
  const days = fc.array(day, { minLength: 7, maxLength: 7 });
  const property = fc.asyncProperty(
    fc.constantFrom(0, 0.02, 0.1),
    days,
    async (moveBudget, all) => {
      const engine = await settled({ moveBudget }, { spread: 10 });
      const names = namesOf(summariesOf(engine).own);
      let offset = 0;
      for (const [i, { drift, restarts }] of all.entries()) {
        if (restarts) engine.restart();
        // People change groups too, so that the model has the credit to follow.
        for (const order of [
          [10, 20, 0],
          [0, 10, 20],
        ]) {
          offset += drift / 2;
          const centres = order.map((centre) => centre + offset);
          await pass(engine, 71 + i, people(71 + i, centres, { spread: 10 }));
        }
      }
      const { worstDay, modelMoves } = steadinessOf(engine.transitions, 0);
      moves += modelMoves;
      expect(worstDay).toBeLessThanOrEqual(moveBudget);
      expect(namesOf(summariesOf(engine).own)).toEqual(names);
    },
  );
  await fc.assert(property, { numRuns: 9 });
  expect(moves).toBeGreaterThan(0);
});

test('the borders of scores follow their quintiles within the budget', async () => {
  const engine = await loaded({ scores: { moveBudget: 0.03 } }, upTo(70, regularsOn));
  const before = summariesOf(engine).scores.cuts;
  for (let day = 70; day < 100; day++) await pass(engine, day, regularsOn(day));
  const { cuts, state } = summariesOf(engine).scores;
  expect(state).toBe('settled');
  expect(cuts.monetary[3]).toBeGreaterThan(1.1 * before.monetary[3]);
  expect(steadinessOf(engine.transitions, 0).worstDay).toBeLessThanOrEqual(0.03);
});

test('a new kind of customer brings a proposal, and adopting it restores the fit', async () => {
  const engine = await loaded({ rfm: {} }, upTo(120, regularsOn));
  const names = namesOf(summariesOf(engine).rfm);
  expect(adopt(engine, 'rfm')).toEqual({ refusal: 'rfm has no proposal' });
  for (let day = 120; day < 180; day++)
    await pass(engine, day, [...regularsOn(day), ...wholesalersOn(day, 5)]);
  await engine.settle();
  expect(namesOf(summariesOf(engine).rfm)).toEqual(names);
  expect(steadinessOf(engine.transitions, 0).worstDay).toBeLessThan(0.05);

  engine.restart();
  const { proposal } = summariesOf(engine).rfm;
  const before = inertiaRatioOf([...engine.published.values()]);
  expect(before).toBeGreaterThan(1.03);
  expect(Math.abs(proposal.inertiaRatio / before - 1)).toBeLessThan(0.1);
  expect(adopt(engine, 'rfm', proposal.id + 1).refusal).toMatch(/is now/);
  engine.transitions = [];
  adopt(engine, 'rfm', proposal.id);
  await engine.settle();

  const { rfm } = summariesOf(engine);
  expect(rfm).toMatchObject({ state: 'settled', k: 5 });
  expect(rfm.proposal?.kind).not.toBe('fit');
  // Members near a new border keep their label, so the labels lag the nearest centres a little.
  expect(inertiaRatioOf([...engine.published.values()])).toBeLessThan(1.05);
  const [{ assigner }] = engine.models.active(engine.settings.segmentations);
  const nearest = [...engine.published.values()].map(({ features }) => {
    const row = Float64Array.from(assigner.features, (name) => features[name]);
    return { features, segments: { rfm: assigner.assign(row) } };
  });
  expect(inertiaRatioOf(nearest)).toBeLessThan(1.02);
  expect(Math.abs(engine.transitions.length / proposal.moved - 1)).toBeLessThan(0.1);
  const isGone = (name) => !rfm.segments.some((each) => each.name === name);
  const gone = names.map((each) => each.replace(/^\d+ /, '')).filter(isGone);
  expect(gone.length).toBeGreaterThan(0);
  for (const name of gone) expect(proposal.reason).toContain(`"${name}"`);
  for (const { name, size } of proposal.segments)
    expect(Math.abs(rfm.segments.find((each) => each.name === name).size - size)).toBeLessThan(45);
});

test('a proposal says who would go where, and an adopted k outlasts a restart', async () => {
  const engine = await settled();
  await pass(engine, 90, people(90, [0, 10, 20, 0, 10, 30]), { quiet: true });
  const { proposal } = summariesOf(engine).own;
  expect(proposal).toMatchObject({ kind: 'k', moved: 50 });
  expect(proposal.segments.map(({ size, from }) => [size, from])).toEqual([
    [50, { High: 50 }],
    [50, { High: 50 }],
    [100, { Middle: 100 }],
    [100, { Low: 100 }],
  ]);
  adopt(engine, 'own');
  engine.restart();
  await engine.settle();
  expect(summariesOf(engine).own).toMatchObject({ k: 4, state: 'settled', proposal: null });
});

const SHIFTED = people(71, [100, 200, 300]);

test.each([
  [{}, 'High', true],
  [{ adopt: 'auto' }, 'Low', false],
  [{ pin: true }, 'High', false],
])('after a great shift with %j, the lowest are %s', async (more, name, hasProposal) => {
  const engine = await settled(more);
  await pass(engine, 71, SHIFTED, { quiet: true });
  expect(engine.record('c0').segments.own.name).toBe(name);
  expect(summariesOf(engine).own.proposal !== null).toBe(hasProposal);
});

test('a model from a release that did not settle them counts as settled', async () => {
  const engine = await loaded({ own: OWN }, people(70, [0, 10, 20]));
  expect(summariesOf(engine).own.state).toBe('forming');
  const { settling: _, proposal: __, ...released } = engine.models.get('own');
  engine.models.adopt({ ...released, version: 9 });
  engine.restart();
  await pass(engine, 71, SHIFTED, { quiet: true });
  expect(summariesOf(engine).own).toMatchObject({ state: 'settled', proposal: { moved: 200 } });
});

test('a proposal is withdrawn when its reason has gone', async () => {
  const engine = await settled();
  await pass(engine, 71, SHIFTED, { quiet: true });
  await pass(engine, 72, people(72, [0, 10, 20]), { quiet: true });
  expect(summariesOf(engine).own.proposal).toBeNull();
});

test('a name that is no longer true is offered, and new names in the config are taken', async () => {
  const engine = await settled();
  const { clusters, ...model } = engine.models.get('own');
  const [high, middle, low] = clusters.segments;
  const segments = [{ ...high, name: 'Low' }, middle, { ...low, name: 'High' }];
  engine.models.adopt({ ...model, version: 9, clusters: { ...clusters, segments } });
  engine.restart();
  await engine.settle();
  expect(engine.record('c0').segments.own.name).toBe('High');
  expect(summariesOf(engine).own.proposal).toMatchObject({ kind: 'names', moved: 200 });

  engine.restart(configOf({ own: { ...OWN, names: ['Bronze', 'Silver', 'Gold'] } }));
  await engine.settle();
  expect(engine.record('c0').segments.own.name).toBe('Bronze');
  expect(summariesOf(engine).own).toMatchObject({ state: 'settled', proposal: null });
});

test.each([
  ['a new deployment', 0],
  ['one that has settled on its first weeks', 65],
])('a bulk load without the flag ends in a good fit, in %s', async (_, knownDays) => {
  const engine = await loaded({ rfm: {} }, upTo(knownDays, regularsOn));
  const eventsOn = (day) => [...regularsOn(day), ...wholesalersOn(day, Number(day > 150))];
  for (let first = knownDays; first < 360; first += 60) {
    await engine.send(upTo(60, (day) => eventsOn(first + day)));
    await engine.settle({ quiet: false });
  }
  await engine.settle();
  expect(inertiaRatioOf([...engine.published.values()])).toBeLessThan(1.02);
});
