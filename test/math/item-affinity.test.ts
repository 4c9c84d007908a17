import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { drawRows, seededRandom } from '../../src/base/random.js';
import { FACTORS, fitItemAffinity, NEIGHBOURS } from '../../src/math/item-affinity.js';

// Rows of one length all weigh 1, and 120 rows have a ridge of 20. With 12 items nothing is truncated.
const random = seededRandom(3);
const rows = Array.from({ length: 120 }, () => drawRows(12, 4, random));
const x = new Matrix(rows.map((row) => Array.from({ length: 12 }, (_, i) => +row.includes(i))));
const gram = x.transpose().mmul(x);
const inverseWith = (ridge) => inverse(Matrix.add(gram, Matrix.eye(12).mul(ridge)));
const { factors, neighbours, weights } = fitItemAffinity(rows, 12, random);

test('the factors multiply out to the ridge solution (G + λI)⁻¹G', () => {
  const v = Matrix.from1DArray(12, FACTORS, [...factors]);
  expect(v.mmul(v.transpose()).sub(inverseWith(20).mmul(gram)).norm()).toBeLessThan(1e-8);
});

test("the neighbours' weights are EASE's closed form, −P(a, b) ÷ P(b, b)", () => {
  const p = inverseWith(0.6 * 20);
  for (let item = 0; item < 12; item++)
    for (let at = item * NEIGHBOURS; at < item * NEIGHBOURS + 11; at++)
      expect(weights[at]).toBeCloseTo(-p.get(neighbours[at], item) / p.get(item, item), 5);
});
