import { LINES, MONETARY, RECENCY } from '../customers/totals.js';

/** Sums over all customers, whether or not they are in a segment. */
export interface CustomerTotals {
  customers: number;
  /** Customers who have ever bought. */
  buyers: number;
  /** Customers who have bought within `customers.windowDays`. Without that setting, all buyers. */
  recentBuyers: number;
  /** The sum of `monetary`, so it is net of refunds and limited to that window. */
  revenue: number;
}

export const noTotals = (): CustomerTotals => ({
  customers: 0,
  buyers: 0,
  recentBuyers: 0,
  revenue: 0,
});

/** `figures` are one customer's, in the order of `TOTALS`. */
export function addCustomer(totals: CustomerTotals, figures: readonly number[]): void {
  totals.customers++;
  if (!Number.isNaN(figures[RECENCY])) totals.buyers++;
  if (figures[LINES] > 0) totals.recentBuyers++;
  totals.revenue += figures[MONETARY];
}

export function sumTotals(parts: readonly CustomerTotals[]): CustomerTotals {
  const total = noTotals();
  for (const part of parts)
    for (const figure of Object.keys(total) as (keyof CustomerTotals)[])
      total[figure] += part[figure];
  // Money has four decimals. Rounding to them makes the sum the same in any order.
  return { ...total, revenue: Number(total.revenue.toFixed(4)) };
}

/**
 * Live sales change the totals by far less than this share in a few seconds. An import or an undo
 * changes them by more.
 */
const LARGE_CHANGE = 0.02;

export function differMuch(a = noTotals(), b = noTotals()): boolean {
  return (['customers', 'revenue'] as const).some(
    (figure) => Math.abs(a[figure] - b[figure]) > LARGE_CHANGE * Math.abs(a[figure]),
  );
}
