// The totals in a customer's row are a cache of their sales log: the daily ledger, spend by
// category, both again for each event filter, and each trial's spend. No code here subtracts a
// sale: a correction recomputes the affected totals from the log.
import { findOrInsert } from '../../base/sorted.js';
import { type CustomerRow, clearTotals, filteredOf, type Purchases } from '../customer.js';
import { addToLedger, replaceDays } from '../ledger.js';
import { addInto, emptyDay, isEmptyDay, type LedgerDay } from '../ledger-day.js';
import { covers, type Trial } from '../membership.js';
import { foldOrder } from './order.js';
import type { Summary } from './page-summaries.js';
import {
  CARRIED,
  type Category,
  LAYERS,
  OWN,
  RESENT,
  type Sale,
  type View,
  visitCategories,
} from './sale.js';
import type { SalesLog } from './sales-log.js';

const purchasesIn = (customer: CustomerRow, { filter }: View): Purchases =>
  filter === null ? customer : filteredOf(customer, filter);

const emptyCategory = (name: string): Category => ({ name, spent: 0 });

/**
 * Adds a sale to the totals incrementally. Valid only if the sale does not change the totals of any
 * other entry.
 */
export function addToTotals(customer: CustomerRow, sale: Sale, isNewOrder: boolean): void {
  const { id, cold, memberships } = customer;
  for (const view of cold.views) {
    if (view.hasProductIn?.(sale.lines) === false) continue;
    const sums = foldOrder([sale], view, id)[0];
    if (isEmptyDay(sums)) continue;
    if (!isNewOrder) sums.orders = sums.promotionOrders = 0;
    const purchases = purchasesIn(customer, view);
    addToLedger(purchases, sums);
    visitCategories(sale, view, id, (name, spent) => {
      findOrInsert(purchases.categories, 'name', name, emptyCategory).spent += spent;
    });
    if (view.filter === null)
      for (const { trials } of memberships)
        for (const trial of trials) addToTrial(trial, sale, sums);
  }
}

function addToTrial(trial: Trial, sale: Sale, sums: LedgerDay): void {
  if (sale.layer !== OWN || sale.type === 'totals' || !covers(trial, sale.time)) return;
  trial.spent += sums.spent - sums.refunded;
  trial.lines += sums.lines;
}

/** The whole orders that these entries belong to. */
export function ordersOf(log: SalesLog, sales: readonly Sale[]): Sale[][] {
  const seen = new Set<Sale>();
  const orders: Sale[][] = [];
  for (const sale of sales) {
    if (seen.has(sale)) continue;
    const entries = log.ofOrder(sale.order);
    for (const each of entries) seen.add(each);
    orders.push(entries);
  }
  return orders;
}

/**
 * Recomputes the totals that corrections have invalidated. It reads only the log pages for the
 * affected days.
 */
export function rebuildTotals(customer: CustomerRow): void {
  const { id, sales: log, cold } = customer;
  if (!log.stale) return;
  const { days, orders: corrected } = log.stale;
  log.stale = undefined;
  for (const order of corrected.values()) for (const { day } of log.ofOrder(order)) days.add(day);
  const sorted = [...days].sort((a, b) => a - b);
  const hasDayIn = (first: number, last: number): boolean =>
    sorted.some((day) => day >= first && day <= last);
  const near = log.where(({ firstDay, lastDay }) => hasDayIn(firstDay, lastDay));
  const orders = ordersOf(
    log,
    near.filter(({ day }) => days.has(day)),
  );
  const summary = log.summary();
  log.firstSaleDay = summary.firstSaleDay;
  for (const [i, view] of cold.views.entries()) {
    const purchases = purchasesIn(customer, view);
    replaceDays(purchases, daysIn(view, orders, sorted, id));
    purchases.categories = categoriesOfLayers(summary.categories.slice(LAYERS * i));
  }
  for (const trial of trialsOf(customer))
    if (hasDayIn(...daysOf(trial))) measureTrial(customer, trial);
}

/** The totals of these orders on each of these days. */
function daysIn(
  view: View,
  orders: readonly Sale[][],
  days: readonly number[],
  customerId: string,
): LedgerDay[] {
  const byDay = new Map(days.map((day) => [day, [emptyDay(day), emptyDay(day), emptyDay(day)]]));
  for (const entries of orders)
    for (const [at, sums] of foldOrder(entries, view, customerId).entries()) {
      const layers = byDay.get(sums.day);
      if (layers) addInto(layers[entries[at].layer], sums);
    }
  return [...byDay.values()].map(dayOfLayers);
}

/** Computes the totals of a view that the customer's row does not cache. Reads the whole log. */
export function purchasesFromLog({ id, sales: log }: CustomerRow, view: View): Purchases {
  const sales = log.all();
  const days = [...new Set(sales.map(({ day }) => day))].sort((a, b) => a - b);
  const ledger = daysIn(view, ordersOf(log, sales), days, id).filter((day) => !isEmptyDay(day));
  return { ledger, archive: null, categories: [] };
}

/** Recomputes all totals after the products or the views have changed. The log is not rewritten. */
export function recomputeTotals(customer: CustomerRow): void {
  clearTotals(customer);
  customer.sales.invalidateAll();
  rebuildTotals(customer);
  customer.filtered = customer.filtered.filter(({ ledger }) => ledger.length > 0);
}

/**
 * Adds up a day's layers. The carried totals count, unless the resent sales have more lines and at
 * least as much spend.
 */
function dayOfLayers([own, carried, resent]: LedgerDay[]): LedgerDay {
  const old = resent.lines > carried.lines && resent.spent >= carried.spent ? resent : carried;
  old.refunded = Math.max(carried.refunded, resent.refunded);
  addInto(own, old);
  return own;
}

function categoriesOfLayers(layers: Summary['categories']): Category[] {
  const spends = layers[OWN] ?? new Map<string, number>();
  const carried = layers[CARRIED];
  const resent = layers[RESENT];
  for (const name of new Set([...(carried?.keys() ?? []), ...(resent?.keys() ?? [])])) {
    const old = Math.max(carried?.get(name) ?? 0, resent?.get(name) ?? 0);
    spends.set(name, (spends.get(name) ?? 0) + old);
  }
  return [...spends.keys()].sort().map((name) => ({ name, spent: spends.get(name) as number }));
}

const trialsOf = ({ memberships }: CustomerRow): Trial[] =>
  memberships.flatMap(({ trials }) => trials);

/** The trial's days, with a margin of two on each side in case the time zone has changed. */
const daysOf = ({ day, days }: Trial): [first: number, last: number] => [day - 2, day + days + 2];

function measureTrial({ id, sales: log, cold }: CustomerRow, trial: Trial): void {
  [trial.spent, trial.lines] = [trial.summedSpent, trial.summedLines];
  for (const entries of ordersOf(log, log.between(...daysOf(trial))))
    for (const [i, sums] of foldOrder(entries, cold.views[0], id).entries())
      addToTrial(trial, entries[i], sums);
}

export function measureTrials(customer: CustomerRow): void {
  for (const trial of trialsOf(customer)) measureTrial(customer, trial);
}

/**
 * Runs a change that collapses sales into daily totals, and preserves each trial's result. Daily
 * totals have no times, so a trial cannot be measured from them. What the trial would lose is saved
 * in its `summedSpent` and `summedLines`.
 */
export function keepingTrials(customer: CustomerRow, change: () => void): void {
  const trials = trialsOf(customer);
  const before = trials.map((trial) => ({ ...trial }));
  change();
  rebuildTotals(customer);
  measureTrials(customer);
  for (const [i, trial] of trials.entries()) {
    trial.summedSpent += before[i].spent - trial.spent;
    trial.summedLines += before[i].lines - trial.lines;
    [trial.spent, trial.lines] = [before[i].spent, before[i].lines];
  }
}
