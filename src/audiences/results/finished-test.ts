// A test that is over, and is read once: the plain difference of the means with Welch's 95% interval.
// Welch, "The Generalization of 'Student's' Problem when Several Different Population Variances are
// Involved" (1947). There is no forecast to adjust for, and nothing is capped.

import { roundPrediction } from '../../forecast/spend-forecast.js';
import { studentWidth } from '../../math/student-t.js';
import { withIntervals } from './comparison.js';
import { differenceOf } from './difference.js';
import { profitOf } from './profit.js';
import type { Comparison, Group } from './result.js';
import type { Sums } from './sums.js';

export interface FinishedTest {
  control: Group;
  offers: Record<string, Comparison>;
}

interface Money {
  margin: number | undefined;
  /** The cost per customer who is not in the control group. */
  cost: number;
}

const groupOf = ({ customers, buyers, y }: Sums): Group => ({
  customers,
  buyers,
  spend: roundPrediction(y),
});

function compareOnce(treated: Sums, control: Sums, { margin, cost }: Money): Comparison {
  const [n, m] = [treated.customers, control.customers];
  if (Math.min(n, m) < 2) return { ...groupOf(treated), lift: null, profit: null };
  const { estimate, treatedVariance, controlVariance } = differenceOf(treated, control);
  const lift = { value: estimate, variance: treatedVariance + controlVariance };
  const degrees =
    lift.variance ** 2 / (treatedVariance ** 2 / (n - 1) + controlVariance ** 2 / (m - 1));
  const costed = [{ sums: treated, costs: { cost, costPerBuyer: 0 } }];
  const profit = margin === undefined ? null : profitOf(lift, 0, margin, costed);
  return { ...groupOf(treated), ...withIntervals(lift, profit, studentWidth(degrees || 1)) };
}

export function finishedTestOf(
  control: Sums,
  offers: ReadonlyMap<string, Sums>,
  money: Money,
): FinishedTest {
  const compared = [...offers].map(([name, sums]) => [name, compareOnce(sums, control, money)]);
  return { control: groupOf(control), offers: Object.fromEntries(compared) };
}
