// A tree that splits to lower the squared error of one or more targets (CART; Breiman, Friedman,
// Olshen and Stone, 1984). On one-hot targets that is the Gini criterion, so it classifies too.
// It is written by hand because ml-cart takes seconds for one tree of 3,000 rows.
//
//   const tree = growTree(points, targets, rows, { maxDepth: 3, minLeaf: 10 });
//   leafOf(tree, points.row(0)).value;

import { drawRows, type Random } from '../../base/random.js';
import type { Points } from '../points.js';

export interface TreeNode {
  /** The mean of each target. */
  value: number[];
  size: number;
  /** Rows with `column` at most `threshold` go left. */
  split?: { column: number; threshold: number; left: TreeNode; right: TreeNode };
}

export interface TreeOptions {
  maxDepth: number;
  minLeaf: number;
  /** Each split considers only this many columns, drawn at random. */
  subspace?: { columns: number; random: Random };
  /** A threshold between two neighbouring values; halfway by default. */
  between?: (below: number, above: number) => number;
}

/** For each column, the given rows in ascending order. A row may be given several times. */
export function sortRows(points: Points, rows: readonly number[]): Int32Array[] {
  const { width, values } = points;
  return Array.from({ length: width }, (_, column) =>
    Int32Array.from(rows).sort((a, b) => values[a * width + column] - values[b * width + column]),
  );
}

export function growTree(
  points: Points,
  targets: Points,
  sorted: Int32Array[],
  options: TreeOptions,
): TreeNode {
  const [rows] = sorted;
  const sums = new Float64Array(targets.width);
  let squares = 0;
  for (const row of rows) {
    for (let t = 0; t < sums.length; t++) {
      const target = targets.values[row * sums.length + t];
      sums[t] += target;
      squares += target * target;
    }
  }
  const node: TreeNode = { value: Array.from(sums, (sum) => sum / rows.length), size: rows.length };
  const score = sums.reduce((total, sum) => total + (sum * sum) / rows.length, 0);
  if (options.maxDepth === 0 || squares - score <= 1e-12 * squares) return node;

  const { subspace, minLeaf, between = (below, above) => (below + above) / 2 } = options;
  const columns = subspace
    ? drawRows(points.width, subspace.columns, subspace.random)
    : sorted.keys();
  let best = { score: score + 1e-12 * squares, column: -1, below: 0, above: 0 };
  for (const column of columns) {
    const cut = bestCut(points, column, targets, sorted[column], sums, minLeaf);
    if (cut.score > best.score) best = { ...cut, column };
  }
  const { column, below, above } = best;
  if (column < 0) return node;
  const side = (isLeft: boolean): TreeNode => {
    const belongs = (row: number): boolean =>
      points.values[row * points.width + column] <= below === isLeft;
    const part = sorted.map((order) => order.filter(belongs));
    return growTree(points, targets, part, { ...options, maxDepth: options.maxDepth - 1 });
  };
  node.split = { column, threshold: between(below, above), left: side(true), right: side(false) };
  return node;
}

/** The higher the score, the lower the squared error that is left. */
function bestCut(
  { width, values }: Points,
  column: number,
  targets: Points,
  rows: Int32Array,
  sums: Float64Array,
  minLeaf: number,
): { score: number; below: number; above: number } {
  const left = new Float64Array(sums.length);
  const best = { score: 0, below: 0, above: 0 };
  for (let count = 1; count <= rows.length - minLeaf; count++) {
    const row = rows[count - 1];
    for (let t = 0; t < left.length; t++) left[t] += targets.values[row * left.length + t];
    const below = values[row * width + column];
    const above = values[rows[count] * width + column];
    if (count < minLeaf || below === above) continue;
    let score = 0;
    for (let t = 0; t < left.length; t++) {
      score += left[t] ** 2 / count + (sums[t] - left[t]) ** 2 / (rows.length - count);
    }
    if (score > best.score) Object.assign(best, { score, below, above });
  }
  return best;
}

export function leafOf(tree: TreeNode, row: ArrayLike<number>): TreeNode {
  let node = tree;
  while (node.split)
    node = row[node.split.column] <= node.split.threshold ? node.split.left : node.split.right;
  return node;
}
