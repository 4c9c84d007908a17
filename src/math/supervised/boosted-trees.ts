// Small trees, each mending what those before it got wrong, under a Poisson loss, so that
// predictions are positive and effects multiply. Friedman, "Greedy Function Approximation" (2001).
//
//   const model = fitBoostedTrees(points, targets, random);
//   predictBoosted(model, points.row(0));

import type { Random } from '../../base/random.js';
import { Points } from '../points.js';
import { growTree, leafOf, sortRows, type TreeNode } from './regression-tree.js';

const TREES = 120;
const RATE = 0.1;
const SHAPE = { maxDepth: 3, minLeaf: 10 };
/** Each tree sees this share of the rows (Friedman, "Stochastic Gradient Boosting", 2002). */
const ROW_SHARE = 0.7;

export interface BoostedTrees {
  mean: number;
  /** Each leaf's value is the log of a factor. */
  trees: TreeNode[];
}

/** No target may be negative. */
export function fitBoostedTrees(
  points: Points,
  targets: Float64Array,
  random: Random,
): BoostedTrees {
  const mean = targets.reduce((sum, target) => sum + target, 0) / targets.length;
  const sorted = sortRows(points, [...targets.keys()]);
  const rows = Array.from(targets, (_, i) => points.row(i));
  const fitted = new Float64Array(targets.length).fill(mean);
  const trees: TreeNode[] = [];
  while (mean > 0 && trees.length < TREES) {
    // Pearson residuals, since under this loss a large prediction is allowed a larger error.
    const residuals = new Points(
      1,
      targets.map((target, i) => (target - fitted[i]) / Math.sqrt(fitted[i])),
    );
    const isDrawn = targets.map((_, i) => Number(i === 0 || random() < ROW_SHARE));
    const tree = growTree(
      points,
      residuals,
      sorted.map((order) => order.filter((row) => isDrawn[row])),
      SHAPE,
    );
    const leaves = rows.map((row) => leafOf(tree, row));
    // One average customer in every leaf keeps its factor away from 0.
    const sums = new Map(
      Array.from(new Set(leaves), (leaf) => [leaf, { actual: mean, fitted: mean }]),
    );
    for (const [i, leaf] of leaves.entries()) {
      const sum = sums.get(leaf) as { actual: number; fitted: number };
      sum.actual += targets[i];
      sum.fitted += fitted[i];
    }
    for (const [leaf, sum] of sums) leaf.value = [RATE * Math.log(sum.actual / sum.fitted)];
    for (const [i, leaf] of leaves.entries()) fitted[i] *= Math.exp(leaf.value[0]);
    trees.push(tree);
  }
  return { mean, trees };
}

export function predictBoosted({ mean, trees }: BoostedTrees, row: ArrayLike<number>): number {
  return mean * Math.exp(trees.reduce((sum, tree) => sum + leafOf(tree, row).value[0], 0));
}
