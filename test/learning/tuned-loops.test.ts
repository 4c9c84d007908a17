import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { loadKernel } from '../../src/base/wasm.js';
import { bgNbdLogLikelihood, logLikelihoodOfOne } from '../../src/learning/bg-nbd.js';
import { assign } from '../../src/learning/clustering/k-means.js';
import { nearestBySimd, nearestPlainly } from '../../src/learning/clustering/nearest-centres.js';
import { silhouette } from '../../src/learning/clustering/silhouette.js';
import { Points } from '../../src/learning/points.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const squared = (a, b) => sum(a.map((value, i) => (value - b[i]) ** 2));
/** Small whole numbers, so that there are ties. */
const cases = fc.integer({ min: 1, max: 5 }).chain((width) => {
  const row = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: width, maxLength: width });
  const rows = (maxLength) => fc.array(row, { minLength: 1, maxLength, size: 'max' });
  return fc.tuple(fc.constant(width), rows(40), rows(8));
});

test('at any width, each point goes to the first of its nearest centres', () => {
  fc.assert(
    fc.property(cases, ([width, rows, centres]) => {
      const { labels, inertia } = assign(Points.of(width, rows), Points.of(width, centres));
      const distances = rows.map((row) => centres.map((centre) => squared(row, centre)));
      expect([...labels]).toEqual(distances.map((each) => each.indexOf(Math.min(...each))));
      expect(inertia).toBe(sum(distances.map((each) => Math.min(...each))));
    }),
  );
});

test('WebAssembly finds the labels and the inertia of the plain loop, to the bit', () => {
  const kernel = loadKernel('nearest-centres');
  const sizes = [fc.integer({ min: 1, max: 40 }), fc.nat(1_500), fc.integer({ min: 1, max: 300 })];
  const odd = fc.constantFrom(0, -0, 1e300, Number.NaN, Number.POSITIVE_INFINITY);
  fc.assert(
    fc.property(...sizes, odd, fc.nat(), (width, count, k, oddValue, seed) => {
      const random = seededRandom(seed);
      const some = (rows) => new Points(width, new Float64Array(rows * width).map(random));
      const [points, centres] = [some(count), some(k)];
      (seed % 2 ? points : centres).values[seed % width] = oddValue;
      const [quick, plain] = [new Int32Array(count), new Int32Array(count)];
      expect(nearestBySimd(kernel, points, centres, quick)).toBe(
        nearestPlainly(points, centres, plain),
      );
      expect(quick.join()).toBe(plain.join());
    }),
    { examples: [1, 2, 3, 1_023, 1_025].map((count) => [3, count, 5, 0, count]) },
  );
});

test('at any width, the silhouette is that of its definition', () => {
  fc.assert(
    fc.property(cases, ([width, rows, centres]) => {
      const points = Points.of(width, rows);
      const found = assign(points, Points.of(width, centres));
      const scores = rows.map((row, i) => {
        const meanTo = (cluster) => {
          const others = rows.filter((_, j) => j !== i && found.labels[j] === cluster);
          return sum(others.map((other) => Math.sqrt(squared(row, other)))) / others.length;
        };
        const within = meanTo(found.labels[i]);
        const others = [...new Set(found.labels)].filter((label) => label !== found.labels[i]);
        const next = Math.min(...others.map(meanTo));
        return (next - within) / Math.max(next, within) || 0;
      });
      expect(silhouette(points, found, 40, seededRandom(1))).toBeCloseTo(
        sum(scores) / rows.length,
        10,
      );
    }),
  );
});

test("the likelihood of many buyers is the sum of each one's", () => {
  // With these odds near even, a product of all their factors would overflow.
  const model = { r: 0.24, alpha: 4.41, a: 0.79, b: 2.43 };
  const histories = Array.from({ length: 5_000 }, (_, i) => ({
    repeats: i % 4,
    lastRepeat: i % 4 && 20 + (i % 9),
    age: 38.5 + (i % 5),
  }));
  const each = histories.map((history) => logLikelihoodOfOne(model, history));
  expect(bgNbdLogLikelihood(model, histories)).toBeCloseTo(sum(each), 6);
});
