// What the learned models see of a buyer.
import { type BuyingHistory, daysSilent } from './buying-history.js';
import type { StandardForecast } from './standard.js';

/** Keeps the log of "next to nothing" from outweighing every other difference. */
const FLOOR = 0.01;
/** Recent spend below this share of the forecast is as good as none. */
const LEAST_RECENT = 0.1;

/**
 * Money enters only as a ratio, so a buyer who spends twice as much on the same days gets the same
 * correction. A power of spend itself would run away for the few who decide the squared error.
 */
export function signalsOf(
  history: BuyingHistory,
  { amount, orders }: StandardForecast,
  typicalOrder: number,
): number[] {
  const expected = amount + FLOOR * typicalOrder;
  return [
    Math.log(FLOOR + orders),
    Math.log(LEAST_RECENT + history.faded30 / expected),
    Math.log(LEAST_RECENT + history.faded90 / expected),
    Math.log1p(daysSilent(history)),
    Math.log1p(history.age),
  ];
}

export function meansOf(rows: readonly number[][]): number[] {
  return rows[0].map((_, i) => rows.reduce((sum, row) => sum + row[i], 0) / rows.length);
}

/**
 * An intercept, then the signals centred. They are all logs and stay unscaled: scaling would
 * magnify one that barely varied in training, such as the tenure of a single cohort.
 */
export function featuresFrom(signals: readonly number[], means: readonly number[]): number[] {
  const features = [1];
  for (let i = 0; i < means.length; i++) features.push(signals[i] - means[i]);
  return features;
}
