import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { seededRandom } from '../../src/base/random.js';
import { cellsOf } from '../../src/math/clustering/cells.js';
import { assign, kMeans } from '../../src/math/clustering/k-means.js';
import { matchClusters } from '../../src/math/clustering/match-clusters.js';
import { MiniBatchKMeans } from '../../src/math/clustering/mini-batch-k-means.js';
import { silhouette, squaredSilhouette } from '../../src/math/clustering/silhouette.js';
import { Panel } from '../../src/math/panel.js';
import { Points } from '../../src/math/points.js';
import { RunningScaler, scale, scalingOf } from '../../src/math/running-scaler.js';

const column = (...values) => new Points(1, Float64Array.from(values));
const unscaled = (points) => points;
const sorted = (points) => [...points.values].sort((a, b) => a - b);

test('k-means finds separate groups, and their inertia', () => {
  const { centres, inertia } = kMeans(column(0, 2, 10, 12, 100), 3, 5, seededRandom(1));
  expect(sorted(centres)).toEqual([1, 11, 100]);
  expect(inertia).toBe(4);
});

test('k-means gives fewer clusters when there are fewer different points', () => {
  expect(sorted(kMeans(column(3, 3, 3, 8), 5, 3, seededRandom(1)).centres)).toEqual([3, 8]);
});

test('k-means is finite and repeatable on any points', () => {
  const rows = fc.array(fc.tuple(fc.constant(4.2), fc.constantFrom(0, 1, 1e11), fc.nat(3)), {
    minLength: 1,
  });
  fc.assert(
    fc.property(rows, fc.integer({ min: 1, max: 6 }), fc.nat(), (values, k, seed) => {
      const raw = Points.of(3, values);
      const fit = () => kMeans(scale(raw, scalingOf(raw)), k, 2, seededRandom(seed));
      expect([...fit().centres.values, fit().inertia].every(Number.isFinite)).toBe(true);
      expect(fit()).toEqual(fit());
    }),
  );
});

test('cells keep the number and the sum of the points, and are as many as is asked if so many points differ', () => {
  const value = fc.oneof(fc.nat(3), fc.nat(1e6), fc.constantFrom(1, 1 + Number.EPSILON));
  const rows = fc.array(fc.tuple(value, fc.nat(9)), { minLength: 1, maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(rows, fc.integer({ min: 1, max: 4 }), (all, k) => {
      const { points, weights } = cellsOf(Points.of(2, all), k, 2 * k);
      expect(weights.reduce((sum, weight) => sum + weight)).toBe(all.length);
      expect(weights.reduce((sum, weight, i) => sum + weight * points.row(i)[0], 0)).toBeCloseTo(
        all.reduce((sum, [x]) => sum + x, 0),
        4,
      );
      const different = new Set(all.map(([x, y]) => `${Math.round(x)} ${y}`)).size;
      expect(points.count).toBeGreaterThanOrEqual(Math.min(2 * k, different));
    }),
  );
});

test('k-means finds a few distant points among thousands, and the optimum of the rest', () => {
  const grid = Array.from({ length: 6_000 }, (_, i) => i / 6_000);
  const { inertia } = kMeans(column(...grid, 50, 50, 50), 4, 5, seededRandom(1));
  // Three equal parts of a uniform distribution, each with the variance (1/3)² ÷ 12.
  expect(inertia / (6_000 / 108)).toBeCloseTo(1, 4);
});

test('without forgetting, a mini-batch centre is the mean of all its points', () => {
  const clusters = new MiniBatchKMeans(column(0, 100), [1, 1]);
  clusters.learn(column(3, 3, 104), unscaled, 1);
  clusters.learn(column(10), unscaled, 1);
  expect([...clusters.centres.values]).toEqual([4, 102]);
});

test('with forgetting, mini-batch centres follow a population that has moved', () => {
  const centreAfter = (keep) => {
    const clusters = new MiniBatchKMeans(column(0), [1_000]);
    for (let i = 0; i < 50; i++) clusters.learn(column(9, 11), unscaled, keep);
    return clusters.centres.values[0];
  };
  expect(centreAfter(0.8)).toBeCloseTo(10, 1);
  expect(centreAfter(1)).toBeCloseTo(1_000 / 1_100, 9);
});

test('a centre that no point reaches is reseeded', () => {
  const clusters = new MiniBatchKMeans(column(5, 1_000), [4, 4]);
  for (let i = 0; i < 80; i++) clusters.learn(column(0, 0, 0, 20), unscaled, 0.8);
  expect(sorted(clusters.centres).map(Math.round)).toEqual([0, 20]);
});

test('the running scaler gives the mean and population deviation, in any batches', () => {
  const scaler = new RunningScaler(1);
  for (const batch of [column(2), column(4, 4, 4), column(), column(5, 5, 7, 9)])
    scaler.learn(batch);
  expect(scaler.scaling).toEqual({
    means: [expect.closeTo(5, 12)],
    deviations: [expect.closeTo(2, 12)],
  });
  expect(scalingOf(column(0.1, 0.1, 0.1)).deviations).toEqual([1]);
});

test('silhouettes agree with the arithmetic', () => {
  const points = column(0, 2, 10);
  const clustering = assign(points, column(1, 10));
  expect(silhouette(points, clustering, 10, seededRandom(1))).toBeCloseTo((8 / 10 + 6 / 8) / 3, 12);
  expect(squaredSilhouette(points, clustering)).toBeCloseTo((96 / 100 + 60 / 64) / 3, 12);
});

test('new clusters continue the old ones that they overlap most', () => {
  expect(
    matchClusters(Int32Array.of(0, 0, 1, 1, 1, 2), Int32Array.of(2, 2, 0, 0, 2, 0), 3),
  ).toEqual([1, 2, 0]);
});

test('a panel is an even sample, the same in any order', () => {
  const sampleOf = (numbers) => {
    const panel = new Panel(1_000);
    for (const number of numbers) panel.offer(hashText(`c${number}`), [number]);
    return Points.of(1, panel.rows());
  };
  const numbers = [...Array(50_000).keys()];
  expect(sampleOf(numbers).count).toBe(1_000);
  expect(sampleOf(numbers)).toEqual(sampleOf(numbers.toReversed()));
  // The standard error of the mean is 456.
  expect(Math.abs(scalingOf(sampleOf(numbers)).means[0] - 25_000)).toBeLessThan(1_400);
});
