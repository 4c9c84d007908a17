// Which items go together: a linear model that predicts each column of a sparse 0/1 matrix X
// (customers by items) from the others. It approximates EASE (Steck, "Embarrassingly Shallow
// Autoencoders for Sparse Data", 2019), whose dense matrix is too large to publish, by two small parts:
//
// - Factors, for broad tastes: V diag(s / (s + ridge)) Vᵀ, with the leading eigenvalues s and
//   eigenvectors V of XᵀX, from subspace iteration (Halko, Martinsson and Tropp, 2011).
// - Neighbours, for close pairs: a ridge regression of each item on the items most often bought with it.
//
// Parameters: 48 factors and 40 neighbours. The ridge is 500, or a sixth of the rows if that is less.
// A row with n items has a weight of 1 / √(n + 10), so that wholesalers do not decide everything.
//
//   const { factors, neighbours, weights } = fitItemAffinity([[0, 1], [0, 1, 2], [2]], 3, random);
//
// The loops are written out because ml-matrix has no sparse product.
import type { Random } from '../base/random.js';
import { requireNow } from '../base/require-now.js';
import { solve } from './supervised/glm.js';

export const FACTORS = 48;
export const NEIGHBOURS = 40;
const SPARE_FACTORS = 8;
const ITERATIONS = 4;
const MOST_RIDGE = 500;
const NEIGHBOUR_RIDGE_SHARE = 0.6;

export interface ItemAffinity {
  /** `FACTORS` for each item. Item a's part in the score of item b is the dot product of theirs. */
  factors: Float64Array;
  /** `NEIGHBOURS` for each item: the items that predict it, and their weights. Unused ones weigh 0. */
  neighbours: Uint16Array;
  weights: Float64Array;
}

type Rows = readonly (readonly number[])[];

/** Scaled so that the weighted number of ones is the plain number. */
function rowWeightsOf(rows: Rows): number[] {
  const weights = rows.map(({ length }) => (length + 10) ** -0.5);
  const plain = rows.reduce((sum, { length }) => sum + length, 0);
  const weighted = rows.reduce((sum, { length }, i) => sum + length * weights[i], 0);
  return weights.map((weight) => (weight * plain) / (weighted || 1));
}

/** XᵀWX times a matrix of `width` columns, stored by rows. */
function timesGram(
  rows: Rows,
  weights: number[],
  matrix: Float64Array,
  width: number,
): Float64Array {
  const product = new Float64Array(matrix.length);
  const sum = new Float64Array(width);
  for (const [i, row] of rows.entries()) {
    sum.fill(0);
    for (const item of row) for (let k = 0; k < width; k++) sum[k] += matrix[item * width + k];
    for (let k = 0; k < width; k++) sum[k] *= weights[i];
    for (const item of row) for (let k = 0; k < width; k++) product[item * width + k] += sum[k];
  }
  return product;
}

function dotOfColumns(
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
  width: number,
): number {
  let dot = 0;
  for (let at = 0; at < a.length; at += width) dot += a[at + i] * b[at + j];
  return dot;
}

/** Gram-Schmidt, in place. A column that depends on the earlier ones becomes 0. */
function orthonormalise(matrix: Float64Array, width: number): Float64Array {
  for (let k = 0; k < width; k++) {
    const before = dotOfColumns(matrix, k, matrix, k, width);
    for (let j = 0; j < k; j++) {
      const dot = dotOfColumns(matrix, k, matrix, j, width);
      for (let at = 0; at < matrix.length; at += width) matrix[at + k] -= dot * matrix[at + j];
    }
    const left = dotOfColumns(matrix, k, matrix, k, width);
    const scale = left > 1e-14 * before ? left ** -0.5 : 0;
    for (let at = 0; at < matrix.length; at += width) matrix[at + k] *= scale;
  }
  return matrix;
}

function factorsOf(
  rows: Rows,
  weights: number[],
  items: number,
  ridge: number,
  random: Random,
): Float64Array {
  const width = Math.min(items, FACTORS + SPARE_FACTORS);
  let basis: Float64Array = Float64Array.from({ length: items * width }, () => random() - 0.5);
  for (let i = 0; i < ITERATIONS; i++)
    basis = orthonormalise(timesGram(rows, weights, basis, width), width);
  const image = timesGram(rows, weights, basis, width);
  const columns = [...Array(width).keys()];
  const small = columns.map((i) =>
    columns.map((j) => dotOfColumns(basis, Math.min(i, j), image, Math.max(i, j), width)),
  );
  const { EigenvalueDecomposition } = requireNow<typeof import('ml-matrix')>('ml-matrix');
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(
    small,
    { assumeSymmetric: true },
  );
  const leading = columns.sort((a, b) => values[b] - values[a]).slice(0, FACTORS);
  const factors = new Float64Array(items * FACTORS);
  for (const [k, column] of leading.entries()) {
    const value = Math.max(0, values[column]);
    const vector = vectors.getColumn(column).map((x) => x * Math.sqrt(value / (value + ridge)));
    for (let item = 0; item < items; item++)
      for (let j = 0; j < width; j++)
        factors[item * FACTORS + k] += basis[item * width + j] * vector[j];
  }
  return factors;
}

function gramOf(rows: Rows, weights: number[], items: number): Float32Array {
  const gram = new Float32Array(items * items);
  for (const [i, unsorted] of rows.entries()) {
    const [row, weight] = [Int32Array.from(unsorted).sort(), weights[i]];
    for (let a = 0; a < row.length; a++)
      for (let b = 0, at = row[a] * items; b <= a; b++) gram[at + row[b]] += weight;
  }
  for (let a = 0; a < items; a++)
    for (let b = 0; b < a; b++) gram[b * items + a] = gram[a * items + b];
  return gram;
}

/** The places of the highest scores above 0, highest first. Of equal scores the earlier wins. */
export function highestOf(scores: ArrayLike<number>, most: number): number[] {
  const best: number[] = [];
  for (let i = 0, least = 0; i < scores.length; i++) {
    if (!(scores[i] > least)) continue;
    let at = Math.min(best.length, most - 1);
    for (; at > 0 && scores[best[at - 1]] < scores[i]; at--) best[at] = best[at - 1];
    best[at] = i;
    if (best.length === most) least = scores[best[most - 1]];
  }
  return best;
}

/** Each row lists its items once, as numbers below `items`. Every item must be in some row. */
export function fitItemAffinity(rows: Rows, items: number, random: Random): ItemAffinity {
  const neighbours = new Uint16Array(items * NEIGHBOURS);
  const weights = new Float64Array(items * NEIGHBOURS);
  if (items === 0) return { factors: new Float64Array(0), neighbours, weights };
  const rowWeights = rowWeightsOf(rows);
  const ridge = Math.min(MOST_RIDGE, rows.length / 6);
  const gram = gramOf(rows, rowWeights, items);
  const scales = Float64Array.from({ length: items }, (_, a) => gram[a * items + a] ** -0.5);
  const cosines = new Float64Array(items);
  const lower = Array.from({ length: NEIGHBOURS }, (_, i) => new Float64Array(i + 1));
  for (let item = 0; item < items; item++) {
    for (let a = 0; a < items; a++) cosines[a] = gram[item * items + a] * scales[a];
    cosines[item] = 0;
    const nearest = highestOf(cosines, NEIGHBOURS);
    for (const [i, a] of nearest.entries()) {
      for (let j = 0; j <= i; j++) lower[i][j] = gram[a * items + nearest[j]];
      lower[i][i] += NEIGHBOUR_RIDGE_SHARE * ridge;
    }
    const together = nearest.map((a) => gram[item * items + a]);
    neighbours.set(nearest, item * NEIGHBOURS);
    weights.set(solve(lower, together), item * NEIGHBOURS);
  }
  return { factors: factorsOf(rows, rowWeights, items, ridge, random), neighbours, weights };
}
