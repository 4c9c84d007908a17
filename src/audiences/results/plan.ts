// The minimum detectable lift of a campaign at 80% power, from its customers' forecasts. A
// customer's spend is modelled as a compound Poisson sum of orders whose rate is uncertain, so its
// variance has a term in forecast × average order and a term in the forecast squared. The lift is
// assumed to come as extra orders, which add to the first term.

import { sumOf } from '../../base/sum.js';
import { roundPrediction } from '../../forecast/spend-forecast.js';
import { comparisonsAmong, LEAST_CUSTOMERS, widthFor } from './comparison.js';
import type { Plan } from './result.js';

/** Sums over a sample of customers, which add up over partitions. x is the forecast, and a the average order. */
export type PlanSums = Record<'customers' | 'x' | 'xa' | 'xx', number>;

/** 1 + the squared coefficient of variation of one customer's orders. */
const ORDER_DISPERSION = 1.5;
/** The squared coefficient of variation of a customer's true rate about their forecast. */
const RATE_DISPERSION = 0.1;
/** The standard normal quantile of 0.8. */
const POWER_QUANTILE = 0.8416;

export const noPlanSums = (): PlanSums => ({ customers: 0, x: 0, xa: 0, xx: 0 });

export const sumPlanSums = (parts: readonly PlanSums[]): PlanSums => ({
  customers: sumOf(parts, ({ customers }) => customers),
  x: sumOf(parts, ({ x }) => x),
  xa: sumOf(parts, ({ xa }) => xa),
  xx: sumOf(parts, ({ xx }) => xx),
});

/** `expected` is the customer's forecast spend in `measureDays`. */
export function addToPlan(sums: PlanSums, expected: number, averageOrder: number): void {
  sums.customers++;
  if (!(expected > 0)) return;
  sums.x += expected;
  sums.xa += expected * (averageOrder > 0 ? averageOrder : expected);
  sums.xx += expected ** 2;
}

/** `customers` is how many would enter now, including those held out. */
export function planOf(
  sums: PlanSums,
  customers: number,
  { holdout, measureDays, offers }: { holdout: number; measureDays: number; offers: number },
): Plan {
  const control = customers * holdout;
  const treated = (customers - control) / Math.max(1, offers);
  const spendPerCustomer = roundPrediction(sums.x / Math.max(1, sums.customers));
  if (Math.min(treated, control) < LEAST_CUSTOMERS || sums.x === 0)
    return { spendPerCustomer, smallestLift: null, days: measureDays };
  const variance = (ORDER_DISPERSION * sums.xa + RATE_DISPERSION * sums.xx) / sums.customers;
  // What each unit of lift adds to the pooled variance.
  const growth = ((ORDER_DISPERSION * sums.xa) / sums.x) * (treated / (treated + control));
  const errors = widthFor(treated, control, comparisonsAmong(offers)) + POWER_QUANTILE;
  // The positive root of lift² = scale × (variance + growth × lift).
  const scale = errors ** 2 * (1 / treated + 1 / control);
  const half = (scale * growth) / 2;
  const smallestLift = roundPrediction(half + Math.sqrt(half ** 2 + scale * variance));
  return { spendPerCustomer, smallestLift, days: measureDays };
}
