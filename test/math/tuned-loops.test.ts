import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { bgNbdLogLikelihood, logLikelihoodOfOne } from '../../src/math/bg-nbd.js';
import { assign } from '../../src/math/clustering/k-means.js';
import { silhouette } from '../../src/math/clustering/silhouette.js';
import { Points } from '../../src/math/points.js';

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
    // More points than the search takes in one block.
    { examples: [[[1, Array.from({ length: 1_025 }, (_, i) => [i % 7]), [[1], [5], [3]]]]] },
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
