// A migration carries old sales over as daily totals. If the same export is imported again, its
// rows must not count twice, but they are still stored for their items. See the layers in sale.ts.
import { sumOf } from '../../base/sum.js';
import { isImport } from '../../events/origin.js';
import type { CustomerRow } from '../customer.js';
import { rewriteLog } from './rewrite-log.js';
import {
  CARRIED,
  hasOrderId,
  OWN,
  orderOfDay,
  RESENT,
  type Sale,
  sellsSomething,
  totalsIn,
} from './sale.js';
import type { SalesLog } from './sales-log.js';

/** The sum of one field of the totals that were carried over for a day. */
export function carriedOn(
  log: SalesLog,
  day: number,
  field: 'orders' | 'lines' | 'refunded',
): number {
  const carried = log.ofOrder(orderOfDay(day)).filter(({ layer }) => layer === CARRIED);
  return sumOf(carried, (each) => totalsIn(each, null)?.sums[field] ?? 0);
}

/** The times of the newest sale that format 1 and format 2 stored. */
interface CarriedTimes {
  carriedUpTo: number | null;
  upgradedUpTo: number | null;
}

/** Moves an imported sale to the `RESENT` layer, if the carried totals already include it. */
export function placeIfResent(
  log: SalesLog,
  sale: Sale,
  { carriedUpTo, upgradedUpTo }: CarriedTimes,
  entries = entriesOfOrder(log, sale),
): void {
  const counted = sellsSomething(sale) ? entries.find(({ layer }) => layer === CARRIED) : undefined;
  const isInCarriedTime = sale.time <= (carriedUpTo ?? -1);
  if (counted) {
    if (!sale.version && !isInCarriedTime) return;
    sale.layer = RESENT;
    // If the sale's day has no carried totals, the time zone has changed since the migration.
    if (carriedOn(log, sale.day, 'lines') <= 0) sale.day = counted.day;
    return;
  }
  // No carried order has this id. Format 2 stored every order id that it read, but format 1 may
  // have read another column, or none. So the sale may still be in its day's carried totals.
  const isOldEnough = sale.version ? sale.time <= (upgradedUpTo ?? -1) : isInCarriedTime;
  const hasOwnVersion = entries.some(({ layer, version }) => layer === OWN && version);
  if (isOldEnough && !hasOwnVersion && mayBeInDayTotals(log, sale)) sale.layer = RESENT;
}

/** Whether the totals that were carried over for the sale's day could include it. */
function mayBeInDayTotals(log: SalesLog, sale: Sale): boolean {
  if (!sellsSomething(sale)) return carriedOn(log, sale.day, 'refunded') > 0;
  if (sale.version) return carriedOn(log, sale.day, 'lines') > 0;
  return !hasOrderId(sale) && carriedOn(log, sale.day, 'orders') > 0;
}

/**
 * Runs `placeIfResent` over a whole log after a merge. An export may have been imported again under
 * one id while the carried totals that include it were still under the other id.
 */
export function placeAllResent(customer: CustomerRow, times: CarriedTimes): void {
  const log = customer.sales;
  if (!log.hasCarried) return;
  const all = log.all();
  const placed = all.map((sale) => {
    if (!isOnlyImported(sale)) return sale;
    const copy = { ...sale };
    const others = entriesOfOrder(log, sale).filter((each) => !isOnlyImported(each));
    placeIfResent(log, copy, times, others);
    return copy;
  });
  if (placed.some(({ layer }, i) => layer !== all[i].layer)) rewriteLog(customer, placed);
}

const entriesOfOrder = (log: SalesLog, sale: Sale): Sale[] =>
  hasOrderId(sale) ? log.ofOrder(sale.order) : [];

const isOnlyImported = ({ layer, totals, origins }: Sale): boolean =>
  layer === OWN && !totals && origins.every(isImport);
