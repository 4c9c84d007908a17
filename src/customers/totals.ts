import { toUnits } from '../events/decimal.js';
import type { Ledger } from './ledger.js';
import { emptyDay, type LedgerDay } from './ledger-day.js';

/** Which of a customer's days count, and which of them were days of a promotion. */
export interface Period {
  today: number;
  /** The window's length in days, including today. Undefined means all history. */
  windowDays?: number;
  promotions?: readonly { from: number; to: number }[];
}

/** The names of the numbers that `totalsOf` returns, in order. */
export const TOTALS = [
  'recencyDays',
  'frequency',
  'monetary',
  'items',
  'lines',
  'tenureDays',
  'meanOrder',
  'refunded',
  'promotionSpendShare',
  'promotionOrderShare',
] as const;
export const [RECENCY, FREQUENCY, MONETARY, ITEMS, LINES, TENURE] = TOTALS.keys();

type Spans = NonNullable<Period['promotions']>;

const NO_SPANS: Spans = [];

/** The first span that holds the day, or -1. */
function spanOf(spans: Spans, day: number): number {
  for (let i = 0; i < spans.length; i++) if (day >= spans[i].from && day <= spans[i].to) return i;
  return -1;
}

const sums = emptyDay(0);

function add(entry: LedgerDay, isPromotion: boolean): void {
  sums.orders += entry.orders;
  sums.lines += entry.lines;
  sums.items += entry.items;
  sums.spent += entry.spent;
  sums.refunded += entry.refunded;
  sums.promotionOrders += isPromotion ? entry.orders : entry.promotionOrders;
  sums.promotionSpent += isPromotion ? entry.spent : entry.promotionSpent;
}

/**
 * Sums the days from `from` on. The result is reused: it is valid until the next call. Archived
 * pages are read only if the window or a promotion needs them.
 */
function sumsOf({ ledger, archive }: Ledger, from: number, promotions: Spans): LedgerDay {
  sums.orders = sums.lines = sums.items = sums.spent = 0;
  sums.refunded = sums.promotionOrders = sums.promotionSpent = 0;
  if (archive && from > archive.firstDay) {
    for (const entry of archive.between(from, archive.sums.day))
      add(entry, spanOf(promotions, entry.day) >= 0);
  } else if (archive) {
    add(archive.sums, false);
    for (const [i, span] of promotions.entries()) {
      for (const entry of archive.between(span.from, span.to)) {
        if (spanOf(promotions, entry.day) !== i) continue;
        sums.promotionOrders += entry.orders - entry.promotionOrders;
        sums.promotionSpent += entry.spent - entry.promotionSpent;
      }
    }
  }
  for (let i = 0; i < ledger.length; i++)
    if (ledger[i].day >= from) add(ledger[i], spanOf(promotions, ledger[i].day) >= 0);
  return sums;
}

/**
 * Returns the numbers named in `TOTALS`, as an array because that takes less memory than an object.
 * A number that needs a purchase, such as recency, is NaN if there is none.
 */
export function totalsOf(purchases: Ledger, period: Period): number[] {
  const { today, windowDays = Number.POSITIVE_INFINITY, promotions = NO_SPANS } = period;
  const { ledger, archive } = purchases;
  const { orders, lines, items, spent, refunded, promotionOrders, promotionSpent } = sumsOf(
    purchases,
    today - windowDays + 1,
    promotions,
  );
  let firstDay = archive?.buyingDays ? archive.firstBuyingDay : undefined;
  let lastDay = archive?.buyingDays ? archive.lastBuyingDay : undefined;
  for (let i = 0; i < ledger.length; i++) {
    if (ledger[i].lines === 0) continue;
    firstDay ??= ledger[i].day;
    lastDay = ledger[i].day;
  }
  const promotionOrderShare = orders > 0 ? promotionOrders / orders : Number.NaN;
  return [
    // A sale may be dated a little ahead of the clock.
    lastDay === undefined ? Number.NaN : Math.max(0, today - lastDay),
    orders,
    toUnits(spent - refunded),
    toUnits(items),
    lines,
    firstDay === undefined ? Number.NaN : Math.max(0, today - firstDay),
    orders > 0 ? toUnits(spent) / orders : Number.NaN,
    toUnits(refunded),
    spent > 0 ? promotionSpent / spent : promotionOrderShare,
    promotionOrderShare,
  ];
}

/**
 * The days since the last purchase ÷ the mean gap between buying days. Undefined with fewer than
 * two buying days.
 */
export function overdueOf({ ledger, archive }: Ledger, today: number): number | undefined {
  let days = archive?.buyingDays ?? 0;
  let [first, last] = [archive?.firstBuyingDay ?? 0, archive?.lastBuyingDay ?? 0];
  for (const { day, lines } of ledger) {
    if (lines === 0) continue;
    if (days++ === 0) first = day;
    last = day;
  }
  return days < 2 ? undefined : (Math.max(0, today - last) * (days - 1)) / (last - first);
}
