// A migration carries old sales over as daily totals. If their export is sent again, its rows must
// not count twice, and yet they are kept for their items: see the layers in sale.ts.
import { sumOf } from '../../base/sum.js';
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

/** Moves a sale of an import to the `RESENT` layer, if the carried totals have counted it. */
export function placeIfResent(
  log: SalesLog,
  sale: Sale,
  { carriedUpTo, upgradedUpTo }: { carriedUpTo: number | null; upgradedUpTo: number | null },
): void {
  const entries = hasOrderId(sale) ? log.ofOrder(sale.order) : [];
  const isSale = sellsSomething(sale);
  const counted = isSale ? entries.find(({ layer }) => layer === CARRIED) : undefined;
  const hasLines = carriedOn(log, sale.day, 'lines') > 0;
  // Format 2 knew every order that it had an id of. Format 1 may have read another column, or none.
  const mayBeUnknown =
    !entries.some(({ layer, version }) => layer === OWN && version) &&
    sale.time <= ((sale.version ? upgradedUpTo : carriedUpTo) ?? -1);
  const isOnDay = !isSale
    ? carriedOn(log, sale.day, 'refunded') > 0
    : sale.version
      ? hasLines
      : !hasOrderId(sale) && carriedOn(log, sale.day, 'orders') > 0;
  if (counted ? sale.time > (carriedUpTo ?? -1) && !sale.version : !(mayBeUnknown && isOnDay))
    return;
  sale.layer = RESENT;
  // The time zone has changed since it was carried over.
  if (counted && !hasLines) sale.day = counted.day;
}
