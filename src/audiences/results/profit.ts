// Profit per treated customer: the margin on the lift, minus the mean cost of the offers.
// `costPerBuyer` makes that mean random and correlated with spend, and the variance accounts for
// both.

import type { Design } from './result.js';
import { type Sums, sumSums } from './sums.js';

export type Costs = Design['offers'][string];

export interface Estimate {
  value: number;
  variance: number;
}

/** `slope` is the one that the lift was adjusted with. */
export function profitOf(
  lift: Estimate,
  slope: number,
  margin: number,
  offers: readonly { sums: Sums; costs: Costs }[],
): Estimate {
  const { customers: n, x, y } = sumSums(offers.map(({ sums }) => sums));
  let [total, squares, products] = [0, 0, 0];
  for (const { sums, costs } of offers) {
    const { cost, costPerBuyer } = costs;
    total += cost * sums.customers + costPerBuyer * sums.buyers;
    squares += cost ** 2 * sums.customers + (2 * cost + costPerBuyer) * costPerBuyer * sums.buyers;
    products += cost * (sums.y - slope * sums.x) + costPerBuyer * (sums.by - slope * sums.bx);
  }
  const costVariance = (squares - total ** 2 / n) / (n - 1) / n;
  const covariance = (products - (total * (y - slope * x)) / n) / (n - 1) / n;
  return {
    value: margin * lift.value - total / n,
    variance: Math.max(0, margin ** 2 * lift.variance + costVariance - 2 * margin * covariance),
  };
}
