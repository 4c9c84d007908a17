// Many trees, each on a bootstrap sample and with a random choice of columns at every split, that
// vote. Breiman, "Random Forests" (2001).
//
//   const predict = randomForest(points, labels, 5, random);
import { type Classifier, indexOfMax, oneHot } from './classifier.js';
import { growTree, leafOf, sortRows } from './regression-tree.js';

const TREES = 40;

export const randomForest: Classifier = (points, labels, classes, random) => {
  const targets = oneHot(labels, classes);
  const sorted = sortRows(points, [...labels.keys()]);
  const subspace = { columns: Math.ceil(Math.sqrt(points.width)), random };
  const trees = Array.from({ length: TREES }, () => {
    const draws = new Int32Array(points.count);
    for (let i = 0; i < draws.length; i++) draws[Math.floor(random() * draws.length)]++;
    const drawn = sorted.map((order) => {
      const rows = new Int32Array(order.length);
      let at = 0;
      for (const row of order) for (let left = draws[row]; left > 0; left--) rows[at++] = row;
      return rows;
    });
    return growTree(points, targets, drawn, { maxDepth: 30, minLeaf: 1, subspace });
  });
  return (row) => {
    const votes = new Float64Array(classes);
    for (const tree of trees)
      for (const [i, share] of leafOf(tree, row).value.entries()) votes[i] += share;
    return indexOfMax(votes);
  };
};
