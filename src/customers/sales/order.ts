// Computes an order's totals from its purchases, versions and refunds. Every customer total is a
// sum of these results, whether it is updated incrementally or rebuilt from the log.
import { sumOf } from '../../base/sum.js';
import { isSold } from '../../events/event.js';
import { addInto, emptyDay, type LedgerDay } from '../ledger-day.js';
import {
  CARRIED,
  hasOrderId,
  isCounted,
  OWN,
  RESENT,
  type Sale,
  sellsSomething,
  totalsIn,
  type View,
} from './sale.js';
import { withPrices } from './unpriced-refunds.js';

export const EVERY_LINE: View = {
  filter: null,
  passes: undefined,
  categoryOf: undefined,
  hasProductIn: undefined,
};

/**
 * The totals of one entry by itself, in one view. With a filter, the order's refund is prorated by
 * the spend on the lines that pass.
 */
export function sumsOf(sale: Sale, { filter, passes }: View, customerId: string): LedgerDay {
  const sums = emptyDay(sale.day);
  if (!isCounted(sale)) return sums;
  const totals = totalsIn(sale, filter);
  if (totals) addInto(sums, totals.sums);
  let paid = 0;
  for (const line of sale.lines) {
    const isLineSold = isSold(sale.type, line);
    if (isLineSold) paid += line.amount;
    if (passes && !passes(sale, line, customerId)) continue;
    if (!isLineSold) {
      sums.refunded += Math.abs(line.amount);
      continue;
    }
    sums.orders = 1;
    sums.lines++;
    sums.items += line.quantity;
    sums.spent += line.amount;
    if (!line.promotion) continue;
    sums.promotionOrders = 1;
    sums.promotionSpent += line.amount;
  }
  // Skip the refund of a resent sale: formats 1 and 2 did not read it, and importing the same
  // export again must not change a total.
  if (sale.refunded > 0 && sums.lines > 0 && sale.layer !== RESENT)
    sums.refunded += Math.round(sale.refunded * (paid === 0 ? 1 : sums.spent / paid));
  return sums;
}

/** What each of an order's entries adds to its day, in one view. */
export function foldOrder(stored: readonly Sale[], view: View, customerId: string): LedgerDay[] {
  const entries = withPrices(stored);
  const all = entries.map((sale) => sumsOf(sale, view, customerId));
  if (all.length > 1) countOnce(entries, all);
  if (view.hasProductIn && all.length > 1 && hasOrderId(entries[0]))
    shareRefunds(entries, all, view, customerId);
  if (!hasOrderId(entries[0]) || !all.some(({ refunded }) => refunded > 0)) return all;
  const whole = entries.map((sale) => sumsOf(sale, EVERY_LINE, customerId));
  for (const [i, allowed] of allowedRefunds(entries, whole).entries())
    if (allowed < whole[i].refunded)
      all[i].refunded = Math.round(all[i].refunded * (allowed / whole[i].refunded));
  return all;
}

/**
 * A refund rarely repeats the details of what was bought, so a condition on products cannot be
 * tested on it directly. Each refund line is instead prorated over the order's lines with the same
 * item, or over all its lines if it names no item or category.
 */
function shareRefunds(
  entries: readonly Sale[],
  all: LedgerDay[],
  { passes }: View,
  customerId: string,
): void {
  const lines = entries.flatMap((sale, at) =>
    (isCounted(sale) ? sale.lines : []).map((line) => ({
      ...{ at, line, isSold: isSold(sale.type, line) },
      passes: passes?.(sale, line, customerId) ?? true,
    })),
  );
  for (const refund of lines.filter((each) => !each.isSold)) {
    const { itemId, category, amount } = refund.line;
    const paidBack = lines.filter(
      ({ isSold, line }) =>
        isSold && (itemId === undefined ? category === undefined : line.itemId === itemId),
    );
    const paid = sumOf(paidBack, ({ line }) => line.amount);
    if (paid === 0) continue;
    const share = sumOf(paidBack, ({ line, passes }) => (passes ? line.amount : 0)) / paid;
    all[refund.at].refunded += Math.round(Math.abs(amount) * (share - Number(refund.passes)));
  }
}

/**
 * Counts an order once: on the day of its earliest line, and as a promotion order if any line was
 * on promotion.
 */
function countOnce(entries: readonly Sale[], all: LedgerDay[]): void {
  const firsts: (LedgerDay | undefined)[] = [];
  for (const [i, sums] of all.entries()) {
    if (sums.orders === 0) continue;
    const { layer } = entries[i];
    const known = firsts[layer];
    const [first, other] = known && known.day <= sums.day ? [known, sums] : [sums, known];
    firsts[layer] = first;
    if (!other) continue;
    first.promotionOrders ||= other.promotionOrders;
    other.orders = other.promotionOrders = 0;
  }
  const own = firsts[OWN];
  if (own && (firsts[CARRIED] ?? firsts[RESENT])) own.orders = own.promotionOrders = 0;
}

/** How much of each entry's refund counts. `whole` has each entry's unfiltered sums. */
function allowedRefunds(entries: readonly Sale[], whole: readonly LedgerDay[]): number[] {
  const allowed = whole.map(({ refunded }) => refunded);
  const places = [...entries.keys()].filter((i) => !entries[i].isReplaced);

  // An export may give a refund both in the order's own field and as rows. Only the greater counts.
  const main = places.find((i) => entries[i].version?.isPartial === false);
  const rows = places.filter((i) => entries[i].version?.isPartial);
  if (main !== undefined)
    for (const i of allowed[main] >= sumOf(rows, (i) => allowed[i]) ? rows : [main]) allowed[i] = 0;

  // Cap the refunds at the order's amount, unless that is unknown because the order was summed.
  const sales = places.filter((i) => sellsSomething(entries[i]));
  if (sales.length === 0 || sales.some((i) => entries[i].type === 'totals')) return allowed;
  const saleTimes = new Set(sales.filter((i) => isCounted(entries[i])).map((i) => entries[i].time));
  // A return on a sale's own receipt is an exchange. It may be for an earlier order, so it is not
  // capped.
  const isExchange = (i: number): boolean =>
    i !== main &&
    entries[i].type !== 'refund' &&
    entries[i].refunded === 0 &&
    saleTimes.has(entries[i].time);
  let left =
    sumOf(sales, (i) => whole[i].spent) - sumOf(places.filter(isExchange), (i) => allowed[i]);
  const refunds = places.filter((i) => allowed[i] > 0 && !isExchange(i));
  for (const i of refunds.sort((a, b) => compareRefunds(entries[a], entries[b]))) {
    allowed[i] = Math.max(0, Math.min(allowed[i], left));
    left -= allowed[i];
  }
  return allowed;
}

/** Orders refunds by time and then by content, so that arrival order does not matter. */
function compareRefunds(a: Sale, b: Sale): number {
  const textOf = ({ type, lines }: Sale): string => JSON.stringify([type, lines]);
  return a.time - b.time || (textOf(a) < textOf(b) ? -1 : 1);
}
