import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { Points } from '../../src/math/points.js';
import { fitBoostedTrees, predictBoosted } from '../../src/math/supervised/boosted-trees.js';
import { decisionTree } from '../../src/math/supervised/decision-tree.js';
import { fitElasticNet, predictLinear } from '../../src/math/supervised/elastic-net.js';
import { perceptron } from '../../src/math/supervised/perceptron.js';
import { randomForest } from '../../src/math/supervised/random-forest.js';

const CLASSIFIERS = Object.entries({ decisionTree, randomForest, perceptron });

const ESTIMATORS = [
  ...CLASSIFIERS.map(([name, fit]) => [
    name,
    (points, targets, random) => fit(points, Int32Array.from(targets), 3, random),
  ]),
  [
    'elasticNet',
    (points, targets) => {
      const saved = JSON.stringify(fitElasticNet(points, targets, { strength: 0.1, mix: 0.5 }));
      return (row) => predictLinear(JSON.parse(saved), row);
    },
  ],
  [
    'boostedTrees',
    (points, targets, random) => {
      const saved = JSON.stringify(fitBoostedTrees(points, targets, random));
      return (row) => predictBoosted(JSON.parse(saved), row);
    },
  ],
];

test.each(ESTIMATORS)('%s is repeatable, and finite on degenerate input', (_, fit) => {
  const row = fc.tuple(fc.constant(7), fc.constantFrom(0, 1, 1e15), fc.nat(2));
  fc.assert(
    fc.property(fc.array(row, { minLength: 1 }), fc.nat(), (rows, seed) => {
      const points = Points.of(
        2,
        rows.map((each) => each.slice(0, 2)),
      );
      const targets = Float64Array.from(rows, (each) => each[2]);
      const predictions = () => points.rows().map(fit(points, targets, seededRandom(seed)));
      const first = predictions();
      expect(first.every(Number.isFinite)).toBe(true);
      expect(predictions()).toEqual(first);
    }),
    { numRuns: 15 },
  );
});
