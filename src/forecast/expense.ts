// What a customer will spend, from their profile alone.

import type { Random } from '../base/random.js';
import type { Points } from '../math/points.js';
import { quantiles } from '../math/quantiles.js';
import {
  type BoostedTrees,
  fitBoostedTrees,
  predictBoosted,
} from '../math/supervised/boosted-trees.js';
import { crossValidate } from '../math/supervised/cross-validation.js';
import {
  fitElasticNet,
  type Linear,
  type Penalty,
  predictLinear,
} from '../math/supervised/elastic-net.js';

export const MIN_EXPENSE_ROWS = 30;

export interface ExpenseFit {
  linear: Linear;
  /** Set only where they did better than the elastic net, on customers held out. */
  boosted: BoostedTrees | null;
  /** Held-out R² of each. */
  linearR2: number;
  boostedR2: number;
  /** Of the better model's held-out errors, actual less predicted: the 5th, 25th … 95th percentile. */
  residuals: number[];
}

export function r2Of(targets: Float64Array, predictions: Float64Array): number {
  const mean = targets.reduce((sum, target) => sum + target, 0) / targets.length;
  const spread = targets.reduce((sum, target) => sum + (target - mean) ** 2, 0);
  const error = targets.reduce((sum, target, i) => sum + (target - predictions[i]) ** 2, 0);
  return spread > 0 ? 1 - error / spread : 0;
}

export function predictExpense(
  { linear, boosted }: Pick<ExpenseFit, 'linear' | 'boosted'>,
  row: ArrayLike<number>,
): number {
  return boosted ? predictBoosted(boosted, row) : Math.max(0, predictLinear(linear, row));
}

/** Fits both models. `folds` of the five are used to judge them; fewer is quicker. */
export function fitExpense(
  points: Points,
  targets: Float64Array,
  penalty: Penalty,
  random: Random,
  folds?: number,
): ExpenseFit {
  const heldOut = (
    fit: (taught: Points, known: Float64Array) => (row: Float64Array) => number,
  ): { r2: number; errors: Float64Array } => {
    const predictions = crossValidate(points.count, folds, (rows) => {
      const predict = fit(
        points.pick(rows),
        Float64Array.from(rows, (row) => targets[row]),
      );
      return (row) => predict(points.row(row));
    });
    const isJudged = (_: number, i: number): boolean => !Number.isNaN(predictions[i]);
    const errors = targets.map((target, i) => target - predictions[i]);
    return { r2: r2Of(targets.filter(isJudged), predictions.filter(isJudged)), errors };
  };
  const linear = heldOut((taught, known) => {
    const model = { linear: fitElasticNet(taught, known, penalty), boosted: null };
    return (row) => predictExpense(model, row);
  });
  const boosted = heldOut((taught, known) => {
    const model = fitBoostedTrees(taught, known, random);
    return (row) => predictBoosted(model, row);
  });
  const treesWin = boosted.r2 > linear.r2;
  return {
    linear: fitElasticNet(points, targets, penalty),
    boosted: treesWin ? fitBoostedTrees(points, targets, random) : null,
    linearR2: linear.r2,
    boostedR2: boosted.r2,
    residuals: quantiles((treesWin ? boosted : linear).errors, [0.05, 0.25, 0.5, 0.75, 0.95]),
  };
}
