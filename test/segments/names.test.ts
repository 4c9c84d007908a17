import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ClusterAssigner } from '../../src/segments/assigner.js';
import { rankNamer, traitNamer } from '../../src/segments/namers.js';
import { nameSegments } from '../../src/segments/names.js';
import { rfmNamer } from '../../src/segments/rfm-namer.js';

const NEW = {
  silence: 5,
  tenure: 20,
  newest: 0,
  seenBefore: 300,
  overdue: 0,
  buyProbability: 0.6,
  returned: 0.6,
};
const GONE = {
  silence: 200,
  tenure: 300,
  seenBefore: 20,
  overdue: 4,
  buyProbability: 0.1,
  returned: 0.6,
};

const at = (recencyDays, frequency, monetary = frequency, weight = 1) => ({
  centre: {},
  scaled: { recencyDays, frequency, monetary, items: monetary },
  weight,
  habits: recencyDays > 0 ? GONE : NEW,
});

test('a name comes from where the centre lies, not from its index', () => {
  const positions = [at(1, -1), at(-1.5, 2), at(-1, -0.8), at(1, 0.9)];
  const names = ['Lost', 'Champions', 'Newcomers', 'Lapsed loyal'];
  expect(nameSegments(rfmNamer, positions)).toEqual(names);
  expect(nameSegments(rfmNamer, positions.toReversed())).toEqual(names.toReversed());
  expect(
    nameSegments(rankNamer(['Low', 'Medium', 'High']), [at(0, 0), at(0, 1), at(0, -1)]),
  ).toEqual(['Medium', 'High', 'Low']);
});

test('a name stays while it is still about true, and no longer', () => {
  expect(nameSegments(rfmNamer, [at(1, -0.4)])).toEqual(['At risk']);
  expect(nameSegments(rfmNamer, [at(1, -0.4)], ['Lost'])).toEqual(['Lost']);
  expect(nameSegments(rfmNamer, [at(1, 0)], ['Lost'])).toEqual(['At risk']);
});

test('the smaller of two namesakes says how it differs', () => {
  const names = nameSegments(rfmNamer, [at(1, -0.6, -2, 10), at(1.1, -0.6, -0.6, 90)]);
  expect(names).toEqual(['Lost (lower spend)', 'Lost']);
});

test('left without a namesake, a provisional contrast stays unless it is clearly false against the population', () => {
  const previous = ['Steady (higher spend)', 'Lost (higher spend)'];
  const positions = [at(0, -0.3, 0.4), at(1, -0.8)];
  expect(nameSegments(rfmNamer, positions, previous, { isProvisional: true })).toEqual([
    previous[0],
    'Lost',
  ]);
  expect(nameSegments(rfmNamer, positions, previous)).toEqual(['Steady', 'Lost']);
});

test('a persona is named by two traits of different variables', () => {
  const scaled = { 'city=Rome': 1.2, 'city=Oslo': -1.3, age: -0.8, income: 0.1 };
  expect(nameSegments(traitNamer, [{ scaled, weight: 1 }])).toEqual(['City Rome, low age']);
});

test('names are unique, and stay as they are while nothing moves', () => {
  const coordinate = fc.constantFrom(-1, -0.5, 0, 0.5, 2);
  const positions = fc.array(fc.tuple(coordinate, coordinate, coordinate, fc.nat(3)), {
    minLength: 12,
    maxLength: 12,
  });
  fc.assert(
    fc.property(positions, positions, (before, after) => {
      const name = (all, previous) =>
        nameSegments(
          rfmNamer,
          all.map((each) => at(...each)),
          previous,
        );
      const names = name(after, name(before));
      expect(new Set(names).size).toBe(12);
      expect(name(after, names)).toEqual(names);
    }),
  );
});

test('a label moves only to a centre that is clearly nearer, and back only to a much nearer one', () => {
  const assigner = new ClusterAssigner({
    features: ['x'],
    logs: [false],
    means: [0],
    spans: [1],
    segments: [
      { id: 0, centre: [0] },
      { id: 1, centre: [100] },
    ],
  });
  const idAt = (x, standing) => assigner.assign(Float64Array.of(x), undefined, standing).id;
  expect([idAt(51), idAt(51, { id: 0 }), idAt(60, { id: 0 })]).toEqual([1, 0, 1]);
  expect([60, 65].map((x) => idAt(x, { id: 0, justLeft: 1 }))).toEqual([0, 1]);
});
