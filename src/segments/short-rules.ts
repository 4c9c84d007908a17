import type { Points } from '../math/points.js';
import { indexOfMax, oneHot } from '../math/supervised/classifier.js';
import { growTree, sortRows, type TreeNode } from '../math/supervised/regression-tree.js';

/** A path through a small tree. The rules of a segmentation cover everyone, and never overlap. */
export interface ShortRule {
  /** The id of the segment that most who match are in. */
  segment: number;
  /** In the features' own units: above `above`, and at most `atMost`. */
  conditions: { feature: string; above: number | null; atMost: number | null }[];
  /** The share of all subjects that match. */
  coverage: number;
  /** The share of those that are in the segment. */
  precision: number;
}

/** The number with the fewest digits that is at least `below` and under `above`. */
function roundestBetween(below: number, above: number): number {
  if (below <= 0 && above > 0) return 0;
  for (let digits = 1; digits <= 15; digits++) {
    for (const near of [(below + above) / 2, below]) {
      const rounded = Number(near.toPrecision(digits));
      if (rounded >= below && rounded < above) return rounded;
    }
  }
  return below;
}

/** Undoes every split that makes fewer than `least` more rows right. Returns how many are right. */
function prune(node: TreeNode, least: number): number {
  const unsplit = Math.max(...node.value) * node.size;
  if (!node.split) return unsplit;
  const split = prune(node.split.left, least) + prune(node.split.right, least) - least;
  if (split > unsplit) return split;
  node.split = undefined;
  return unsplit;
}

/** `rows` are in their own units, and `labels` index `ids`. */
export function shortRulesOf(
  features: readonly string[],
  rows: Points,
  labels: Int32Array,
  ids: readonly number[],
): ShortRule[] {
  const options = {
    maxDepth: Math.ceil(Math.log2(ids.length)) + 3,
    minLeaf: 1,
    between: roundestBetween,
  };
  const tree = growTree(
    rows,
    oneHot(labels, ids.length),
    sortRows(rows, [...labels.keys()]),
    options,
  );
  prune(tree, Math.max(0.5, 0.005 * rows.count));
  const walk = (node: TreeNode, conditions: ShortRule['conditions']): ShortRule[] => {
    if (!node.split) {
      const best = indexOfMax(node.value);
      return [
        {
          segment: ids[best],
          conditions,
          coverage: node.size / rows.count,
          precision: node.value[best],
        },
      ];
    }
    const { column, threshold, left, right } = node.split;
    const feature = features[column];
    const held = conditions.find((each) => each.feature === feature) ?? {
      feature,
      above: null,
      atMost: null,
    };
    const others = conditions.filter((each) => each !== held);
    return [
      ...walk(left, [...others, { ...held, atMost: threshold }]),
      ...walk(right, [...others, { ...held, above: threshold }]),
    ];
  };
  return walk(tree, []).sort((a, b) => a.segment - b.segment || b.coverage - a.coverage);
}
