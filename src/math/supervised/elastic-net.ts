// Linear regression with both a lasso and a ridge penalty, by coordinate descent. Friedman, Hastie
// and Tibshirani, "Regularization Paths for Generalized Linear Models" (2010). As in glmnet and
// Spark, the ridge term is divided by the target's deviation.
//
//   const model = fitElasticNet(points, targets, { strength: 0.1, mix: 0.5 });
//   predictLinear(model, points.row(0));
import { Points } from '../points.js';
import { type Scaling, scale, scalingOf } from '../running-scaler.js';

const MAX_PASSES = 1_000;

export interface Penalty {
  strength: number;
  /** 1 is the lasso, 0 is ridge. */
  mix: number;
}

export interface Linear extends Scaling {
  intercept: number;
  /** In the target's unit, for one standard deviation of each column. */
  coefficients: number[];
}

export function fitElasticNet(
  points: Points,
  targets: Float64Array,
  { strength, mix }: Penalty,
): Linear {
  const { width, count } = points;
  const scaling = scalingOf(points);
  const { values } = scale(points, scaling);
  const {
    means: [intercept],
    deviations: [spread],
  } = scalingOf(new Points(1, targets));
  const covariance = new Float64Array(width * width);
  const withTarget = new Float64Array(width);
  for (let i = 0, at = 0; i < count; i++, at += width) {
    for (let a = 0; a < width; a++) {
      const share = values[at + a] / count;
      withTarget[a] += share * (targets[i] - intercept);
      for (let b = 0; b < width; b++) covariance[a * width + b] += share * values[at + b];
    }
  }
  const coefficients = new Array<number>(width).fill(0);
  for (let pass = 0, change = spread; pass < MAX_PASSES && change > 1e-7 * spread; pass++) {
    change = 0;
    for (let a = 0; a < width; a++) {
      const own = covariance[a * width + a];
      if (own < 1e-9) continue;
      const pull = coefficients.reduce(
        (sum, value, b) => (b === a ? sum : sum - covariance[a * width + b] * value),
        withTarget[a],
      );
      const shrunk = Math.sign(pull) * Math.max(0, Math.abs(pull) - strength * mix);
      const next = shrunk / (own + (strength * (1 - mix)) / spread);
      change = Math.max(change, Math.abs(next - coefficients[a]));
      coefficients[a] = next;
    }
  }
  return { ...scaling, intercept, coefficients };
}

export function predictLinear(
  { intercept, coefficients, means, deviations }: Linear,
  row: ArrayLike<number>,
): number {
  return coefficients.reduce(
    (sum, value, i) => sum + (value * (row[i] - means[i])) / deviations[i],
    intercept,
  );
}
