// One classification tree, grown until its leaves are pure (CART; see regression-tree.ts).
//
//   const predict = decisionTree(points, labels, 5, random);
import { type Classifier, indexOfMax, oneHot } from './classifier.js';
import { growTree, leafOf, sortRows } from './regression-tree.js';

export const decisionTree: Classifier = (points, labels, classes) => {
  const sorted = sortRows(points, [...labels.keys()]);
  const tree = growTree(points, oneHot(labels, classes), sorted, { maxDepth: 30, minLeaf: 1 });
  return (row) => indexOfMax(leafOf(tree, row).value);
};
