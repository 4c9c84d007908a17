// What the learned models see of a buyer.
import type { BaseForecast } from './base.js';
import { type BuyingHistory, daysSilent, meanOrder } from './buying-history.js';

/** Keeps the log of "next to nothing" from outweighing every other difference. */
const FLOOR = 0.01;
/** Recent spend below this share of the forecast is as good as none. */
const LEAST_RECENT = 0.1;
/** Where the signals of the amount stand among all, and those of the buy probability. */
const PLACES = { amount: [0, 1, 2, 3, 4], buying: [0, 5, 6, 3, 4, 7] };

/**
 * For the amount, money enters only as a ratio, so a buyer who spends twice as much on the same days gets the
 * same correction. A power of spend itself would run away for the few who decide the squared error.
 */
export function signalsOf(
  history: BuyingHistory,
  { amount, usualAmount, orders }: BaseForecast,
  typicalOrder: number,
  withBuying = true,
): number[] {
  const expected = amount + FLOOR * typicalOrder;
  const usual = usualAmount + FLOOR * typicalOrder;
  return [
    Math.log(FLOOR + orders),
    Math.log(LEAST_RECENT + history.faded30 / expected),
    Math.log(LEAST_RECENT + history.faded90 / expected),
    Math.log1p(daysSilent(history)),
    Math.log1p(history.age),
    withBuying ? Math.log(LEAST_RECENT + history.faded30 / usual) : 0,
    withBuying ? Math.log(LEAST_RECENT + history.faded90 / usual) : 0,
    withBuying ? Math.log(LEAST_RECENT + meanOrder(history) / typicalOrder) : 0,
  ];
}

export function meansOf(rows: readonly number[][]): number[] {
  return rows[0].map((_, i) => rows.reduce((sum, row) => sum + row[i], 0) / rows.length);
}

/**
 * An intercept, then the signals centred. They are all logs and stay unscaled: scaling would
 * magnify one that barely varied in training, such as the tenure of a single cohort.
 */
export function featuresFrom(
  signals: readonly number[],
  means: readonly number[],
  figure: keyof typeof PLACES,
): number[] {
  const places = PLACES[figure];
  const features = [1];
  for (let i = 0; i < places.length; i++) features.push(signals[places[i]] - means[places[i]]);
  return features;
}

/** The dot product of the weights and `featuresFrom`. It allocates nothing, since every record needs it. */
export function weighSignals(
  weights: readonly number[],
  signals: readonly number[],
  means: readonly number[],
  figure: keyof typeof PLACES,
): number {
  const places = PLACES[figure];
  let sum = weights[0];
  for (let i = 0; i < places.length; i++)
    sum += weights[i + 1] * (signals[places[i]] - means[places[i]]);
  return sum;
}
