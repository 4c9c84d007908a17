// Rewrites of a whole sales log: for an undo, a new time zone or event filter, and
// `sales.keepDays`.
import { MS_PER_DAY } from '../../events/calendar.js';
import { type CustomerRow, clearSales } from '../customer.js';
import { addInto, emptyDay, isEmptyDay } from '../ledger-day.js';
import { foldOrder } from './order.js';
import { recordSale } from './record-sale.js';
import {
  hasOrderId,
  newSale,
  type Sale,
  sellsSomething,
  type Totals,
  totalsIn,
  type View,
  visitCategories,
} from './sale.js';
import { keepingTrials, measureTrials, ordersOf, rebuildTotals } from './totals-cache.js';

/** Replaces the log by replaying these entries in order, and rebuilds all totals. */
export function rewriteLog(customer: CustomerRow, sales: readonly Sale[]): void {
  clearSales(customer);
  for (const sale of sales) recordSale(customer, { ...sale, isReplaced: false });
  rebuildTotals(customer);
  measureTrials(customer);
  customer.hasUnpagedSales = true;
}

/**
 * A new entry for a day's totals. Its time (noon UTC) is used only by `shoal undo`'s time range.
 */
export function totalsOn(day: number, layer: number, origins: readonly string[]): Sale {
  const sale = newSale('totals', Math.max(0, (day + 0.5) * MS_PER_DAY), day);
  return Object.assign(sale, { totals: [], layer, origins });
}

/** The entry's totals for a view. Creates empty totals if there are none. */
export function totalsFor(sale: Sale, filter: View['filter']): Totals {
  const totals = totalsIn(sale, filter) ?? { filter, sums: emptyDay(sale.day), categories: [] };
  if (!sale.totals?.includes(totals)) sale.totals?.push(totals);
  return totals;
}

export function addSpend({ categories }: Totals, name: string, spent: number): void {
  const known = categories.find((each) => each.name === name);
  if (known) known.spent += spent;
  else categories.push({ name, spent });
}

/**
 * Collapses the orders that ended before day `before` into daily totals. Each entry leaves a trace
 * with the fingerprints of its ids, so that a duplicate is still detected. Returns whether any
 * order was collapsed.
 */
export function sumOldSales(customer: CustomerRow, before: number): boolean {
  const { id, sales: log, cold } = customer;
  if (log.firstSaleDay >= before) return false;
  const isOld = ({ type, day }: Sale): boolean => type !== 'totals' && day < before;
  const old = log.where(({ firstSaleDay }) => firstSaleDay < before).filter(isOld);
  const orders = ordersOf(log, old).filter((entries) => entries.every(({ day }) => day < before));
  const days = new Map<string, Sale>();
  const traces: Sale[] = [];
  for (const entries of orders) {
    const byView = cold.views.map((view) => foldOrder(entries, view, id));
    for (const [i, sale] of entries.entries()) {
      if (!isOld(sale) || sale.isReplaced) continue;
      const key = JSON.stringify([sale.day, sale.layer, sale.origins]);
      const day = days.get(key) ?? totalsOn(sale.day, sale.layer, sale.origins);
      days.set(key, day);
      const { order, orderKey } = sale;
      const trace = {
        ...totalsOn(sale.day, sale.layer, sale.origins),
        order,
        orderKey,
        id: sale.id,
      };
      if (sale.id || hasOrderId(sale)) traces.push(trace);
      if (hasOrderId(sale) && sellsSomething(sale)) totalsFor(trace, null);
      for (const [at, view] of cold.views.entries()) {
        const sums = byView[at][i];
        if (isEmptyDay(sums)) continue;
        const { orders, promotionOrders } = sums;
        if (hasOrderId(sale) && orders > 0) {
          Object.assign(totalsFor(trace, view.filter).sums, { orders, promotionOrders });
          sums.orders = sums.promotionOrders = 0;
        }
        const totals = totalsFor(day, view.filter);
        addInto(totals.sums, sums);
        visitCategories(sale, view, id, (name, spent) => addSpend(totals, name, spent));
      }
    }
  }
  if (orders.length === 0) return false;
  keepingTrials(customer, () => {
    for (const sale of orders.flat().filter(isOld)) {
      log.remove(sale);
      log.invalidate(sale);
    }
    for (const sale of [...days.values(), ...traces]) recordSale(customer, sale);
  });
  return true;
}
