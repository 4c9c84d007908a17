// Compares treated customers with the control group. The intervals are confidence sequences, which
// stay valid however often they are read.

import { sumOf } from '../../base/sum.js';
import { roundPrediction } from '../../forecast/spend-forecast.js';
import { sequenceWidth } from '../../math/confidence-sequence.js';
import { differenceOf } from './difference.js';
import type { CappedArm } from './outliers.js';
import { type Costs, type Estimate, profitOf } from './profit.js';
import type { Comparison, Design, Group } from './result.js';
import { sumSums } from './sums.js';

/**
 * The family-wise error rate: the probability that any interval in a family ever misses the truth.
 */
const ALPHA = 0.05;

/** With fewer customers in either group, or fewer buyers in both together, there is no interval. */
export const [LEAST_CUSTOMERS, LEAST_BUYERS] = [10, 10];

const FREE: Costs = { cost: 0, costPerBuyer: 0 };

export interface Terms {
  offers: Design['offers'];
  margin: number | undefined;
  /** How many comparisons share the 5% (Bonferroni). */
  comparisons: number;
}

/** Each offer is one comparison. With several offers, all of them together are one more. */
export const comparisonsAmong = (offers: number): number => (offers > 1 ? offers + 1 : 1);

/** An interval's half-width in standard errors, for groups of these sizes. */
export const widthFor = (treated: number, control: number, comparisons: number): number =>
  sequenceWidth(1 / (1 / treated + 1 / control), ALPHA / comparisons);

export const groupOf = (arms: readonly CappedArm[]): Group => ({
  customers: sumOf(arms, ({ sums }) => sums.customers),
  buyers: sumOf(arms, ({ sums }) => sums.buyers),
  spend: roundPrediction(sumOf(arms, ({ spend }) => spend)),
});

/** Rounds a lift and a profit, and gives each an interval of `width` standard errors to each side. */
export function withIntervals(
  lift: Estimate,
  profit: Estimate | null,
  width: number,
): Pick<Comparison, 'lift' | 'profit'> {
  const interval = ({ value, variance }: Estimate) => ({
    low: roundPrediction(value - width * Math.sqrt(variance)),
    high: roundPrediction(value + width * Math.sqrt(variance)),
  });
  return {
    lift: { spendPerCustomer: roundPrediction(lift.value), ...interval(lift) },
    profit: profit && { perCustomer: roundPrediction(profit.value), ...interval(profit) },
  };
}

export function compare(
  treatedArms: readonly CappedArm[],
  controlArms: readonly CappedArm[],
  { offers, margin, comparisons }: Terms,
): Comparison {
  const group = groupOf(treatedArms);
  const [treated, control] = [treatedArms, controlArms].map((arms) =>
    sumSums(arms.map(({ sums }) => sums)),
  );
  const isEnough =
    Math.min(treated.customers, control.customers) >= LEAST_CUSTOMERS &&
    treated.buyers + control.buyers >= LEAST_BUYERS &&
    treated.yy + control.yy > 0;
  if (!isEnough) return { ...group, lift: null, profit: null };
  const { estimate, slope, treatedVariance, controlVariance, pooledVariance } = differenceOf(
    treated,
    control,
  );
  // Spend is skewed. Welch's variance is too small when the smaller group has none of the few large
  // buyers, and the pooled variance is too small when it has several. The larger of the two is safe.
  const variance = Math.max(pooledVariance, treatedVariance + controlVariance);
  const lift = { value: estimate, variance };
  const costed = treatedArms.map(({ offer, sums }) => ({
    sums,
    costs: offer !== null && Object.hasOwn(offers, offer) ? offers[offer] : FREE,
  }));
  const profit = margin === undefined ? null : profitOf(lift, slope, margin, costed);
  const width = widthFor(treated.customers, control.customers, comparisons);
  return { ...group, ...withIntervals(lift, profit, width) };
}
