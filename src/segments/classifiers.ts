import { drawRows, seededRandom } from '../base/random.js';
import type { Points } from '../math/points.js';
import type { Classifier } from '../math/supervised/classifier.js';
import { crossValidate } from '../math/supervised/cross-validation.js';
import { decisionTree } from '../math/supervised/decision-tree.js';
import { perceptron } from '../math/supervised/perceptron.js';
import { randomForest } from '../math/supervised/random-forest.js';

const MAX_ROWS = 10_000;
const CLASSIFIERS = { tree: decisionTree, forest: randomForest, mlp: perceptron } satisfies Record<
  string,
  Classifier
>;

type ByClassifier<Value> = Record<keyof typeof CLASSIFIERS, Value>;

export interface Classification {
  /** Accuracy over five folds. */
  classifiers: ByClassifier<number>;
  /** Rows are the true segments and columns the predicted ones, in the order of `segments`. */
  confusion: ByClassifier<number[][]>;
}

/** How well the labels can be told from the features, by models that never saw the rows judged. */
export function classify(
  points: Points,
  labels: Int32Array,
  classes: number,
  seed: number,
): Classification {
  const random = seededRandom(seed);
  const sample = drawRows(points.count, MAX_ROWS, random);
  const result = { classifiers: {}, confusion: {} } as Classification;
  for (const name of ['tree', 'forest', 'mlp'] as const) {
    const predictions = crossValidate(sample.length, undefined, (taught) => {
      const rows = taught.map((i) => sample[i]);
      const predict = CLASSIFIERS[name](
        points.pick(rows),
        Int32Array.from(rows, (row) => labels[row]),
        classes,
        random,
      );
      return (i) => predict(points.row(sample[i]));
    });
    const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
    for (const [i, predicted] of predictions.entries()) confusion[labels[sample[i]]][predicted]++;
    result.confusion[name] = confusion;
    result.classifiers[name] =
      confusion.reduce((right, row, i) => right + row[i], 0) / sample.length;
  }
  return result;
}
