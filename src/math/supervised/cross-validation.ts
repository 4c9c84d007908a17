// Held-out predictions: each row is predicted by a model that was trained on the other folds.
//
//   const predictions = crossValidate(count, 5, (rows) => fit(rows));
import { seededRandom } from '../../base/random.js';

const FOLDS = 5;

/**
 * `train` gets the rows to learn from, and returns a function that predicts any row. The folds are
 * the same for the same count, so that models are compared fairly. Rows past `folds` are NaN.
 */
export function crossValidate(
  count: number,
  folds: number | undefined,
  train: (rows: number[]) => (row: number) => number,
): Float64Array {
  const random = seededRandom(count);
  const order = Array.from({ length: count }, (_, row) => ({ row, luck: random() }));
  const shuffled = order.sort((a, b) => a.luck - b.luck).map(({ row }) => row);
  const predictions = new Float64Array(count).fill(Number.NaN);
  for (let fold = 0; fold < Math.min(folds ?? FOLDS, count); fold++) {
    const predict = train(shuffled.filter((_, i) => i % FOLDS !== fold));
    for (let i = fold; i < count; i += FOLDS) predictions[shuffled[i]] = predict(shuffled[i]);
  }
  return predictions;
}
