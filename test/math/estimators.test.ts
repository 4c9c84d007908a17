import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { assign, meansOf } from '../../src/math/clustering/k-means.js';
import { lloyd } from '../../src/math/clustering/lloyd.js';
import { principalComponents } from '../../src/math/pca.js';
import { Points } from '../../src/math/points.js';
import { quantiles } from '../../src/math/quantiles.js';
import { crossValidate } from '../../src/math/supervised/cross-validation.js';
import { decisionTree } from '../../src/math/supervised/decision-tree.js';
import { fitElasticNet, predictLinear } from '../../src/math/supervised/elastic-net.js';
import { perceptron } from '../../src/math/supervised/perceptron.js';
import { randomForest } from '../../src/math/supervised/random-forest.js';

const randomPoints = (count, width, random) =>
  new Points(
    width,
    Float64Array.from({ length: count * width }, () => 2 * random() - 1),
  );

test('with its bounds, Lloyd ends where the plain iteration does', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 7 }), (seed, k) => {
      const points = randomPoints(120, 3, seededRandom(seed));
      let plain = points.slice(0, k);
      for (let i = 0; i < 60; i++) plain = meansOf(points, assign(points, plain));
      const bounded = lloyd(points, points.slice(0, k), 0);
      expect([...bounded.values]).toEqual(
        [...plain.values].map((value) => expect.closeTo(value, 9)),
      );
    }),
    { numRuns: 30 },
  );
});

test('quantiles pass over missing values, and interpolate', () => {
  expect(quantiles(Float64Array.of(4, Number.NaN, 1, 2, 10), [0, 0.5, 1])).toEqual([1, 3, 10]);
});

test('principal components lie along the spread', () => {
  const { axes, explained } = principalComponents(
    Points.of(2, [
      [3, 3],
      [-3, -3],
      [1, -1],
      [-1, 1],
    ]),
    2,
  );
  expect(explained).toEqual([expect.closeTo(0.9, 9), expect.closeTo(0.1, 9)]);
  expect(axes[0]).toEqual([expect.closeTo(Math.SQRT1_2, 9), expect.closeTo(Math.SQRT1_2, 9)]);
});

test('with no penalty the elastic net is least squares, and the lasso shrinks by its strength', () => {
  const points = Points.of(2, [
    [1, 1],
    [1, -1],
    [-1, 1],
    [-1, -1],
  ]);
  const targets = Float64Array.from(points.rows(), ([a, b]) => 10 + 3 * a + 0.5 * b);
  const fit = (strength) => fitElasticNet(points, targets, { strength, mix: 1 });
  expect(predictLinear(fit(0), [2, 2])).toBeCloseTo(17, 6);
  expect(fit(1).coefficients).toEqual([expect.closeTo(2, 6), 0]);
});

test('cross-validation judges no row by a model that saw it', () => {
  const seen = crossValidate(23, undefined, (rows) => (row) => Number(rows.includes(row)));
  expect([...seen]).toEqual(new Array(23).fill(0));
});

const CLASSIFIERS = Object.entries({ decisionTree, randomForest, perceptron });

test.each(CLASSIFIERS)('%s learns a border that no line can draw', (_, fit) => {
  const random = seededRandom(1);
  const labelOf = ([a, b]) => Number(a * b > 0);
  const [taught, judged] = [800, 200].map((count) => randomPoints(count, 2, random));
  const predict = fit(taught, Int32Array.from(taught.rows(), labelOf), 2, random);
  expect(judged.rows().filter((row) => predict(row) === labelOf(row)).length).toBeGreaterThan(180);
});
