// Scores recommendations, and two baselines, against what customers bought after a cut.
import type { CustomerRow } from '../../customers/customer.js';
import { isCounted, type Sale } from '../../customers/sales/sale.js';
import { HORIZON_DAYS } from './fit-recommendations.js';
import { purchasesOf, recentSalesOf } from './purchase-history.js';
import type { PurchasePool } from './purchase-sample.js';
import type { Suggested } from './recommender.js';

/** The customers who bought items both before the cut and after it, and each method's hits among them. */
export interface Hits {
  customers: number;
  again: number;
  mostFrequent: number;
  new: number;
  bestSellers: number;
}

export const noHits = (): Hits => ({
  customers: 0,
  again: 0,
  mostFrequent: 0,
  new: 0,
  bestSellers: 0,
});

/** Every item that sold in the horizon up to `cut`, with its number of buyers. The best seller is first. */
export function bestSellersOf(
  { customers, texts }: PurchasePool,
  cut: number,
): Map<string, number> {
  const buyers = new Map<number, number>();
  for (const { items, days } of customers)
    for (const item of new Set(items.filter((_, i) => days[i] > cut - HORIZON_DAYS)))
      buyers.set(item, (buyers.get(item) ?? 0) + 1);
  return new Map(
    [...buyers].sort((a, b) => b[1] - a[1]).map(([item, count]) => [texts[item], count]),
  );
}

/** By item, the number of days on which it was bought. */
function timesBought(sales: readonly Sale[]): Map<string, number> {
  const itemIds: string[] = [];
  const codes = new Map<string, number>();
  const { items } = purchasesOf(sales, (itemId) => {
    if (!codes.has(itemId)) codes.set(itemId, itemIds.push(itemId) - 1);
    return codes.get(itemId) as number;
  });
  const times = new Map<string, number>();
  for (const itemId of Array.from(items, (item) => itemIds[item]))
    times.set(itemId, (times.get(itemId) ?? 0) + 1);
  return times;
}

/** Adds one customer to `hits`, if they bought on both sides of the cut. */
export function scoreCustomer(
  hits: Hits,
  customer: CustomerRow,
  {
    cut,
    limit,
    bestSellers,
  }: { cut: number; limit: number; bestSellers: ReadonlyMap<string, number> },
  suggest: () => Suggested,
): void {
  const after = timesBought(customer.sales.between(cut + 1, cut + HORIZON_DAYS).filter(isCounted));
  if (after.size === 0) return;
  const before = timesBought(recentSalesOf(customer, cut).sales);
  if (before.size === 0) return;
  const buyersOf = (itemId: string): number => bestSellers.get(itemId) ?? 0;
  const untried: string[] = [];
  for (const itemId of bestSellers.keys())
    if (!before.has(itemId) && untried.push(itemId) === limit) break;
  const lists = {
    ...suggest(),
    mostFrequent: [...before]
      .sort((a, b) => b[1] - a[1] || buyersOf(b[0]) - buyersOf(a[0]))
      .map(([itemId]) => itemId),
    bestSellers: untried,
  };
  hits.customers++;
  for (const method of ['again', 'mostFrequent', 'new', 'bestSellers'] as const)
    hits[method] += lists[method].slice(0, limit).filter((itemId) => after.has(itemId)).length;
}
