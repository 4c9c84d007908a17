import { toUnits } from '../events/decimal.js';
import type { Features } from './features.js';
import { emptyDay, type Ledger, type LedgerDay } from './ledger.js';

/** Which of a customer's days count, and which of them were days of a promotion. */
export interface Period {
  today: number;
  /** The last this many days, today among them; all history if undefined. */
  windowDays?: number;
  promotions?: readonly { from: number; to: number }[];
}

/** All that can be said of some purchases. What needs a purchase is null without one. */
export interface Totals extends Features {
  tenureDays: number | null;
  meanOrder: number | null;
  refunded: number;
  promotionSpendShare: number | null;
  promotionOrderShare: number | null;
}

type Spans = NonNullable<Period['promotions']>;

const NO_SPANS: Spans = [];

/** The first span that holds the day, or -1. */
function spanOf(spans: Spans, day: number): number {
  for (let i = 0; i < spans.length; i++) if (day >= spans[i].from && day <= spans[i].to) return i;
  return -1;
}

function add(sums: LedgerDay, entry: LedgerDay, isPromotion: boolean): void {
  sums.orders += entry.orders;
  sums.lines += entry.lines;
  sums.items += entry.items;
  sums.spent += entry.spent;
  sums.refunded += entry.refunded;
  sums.promotionOrders += isPromotion ? entry.orders : entry.promotionOrders;
  sums.promotionSpent += isPromotion ? entry.spent : entry.promotionSpent;
}

/** Of the days from `from` on. Archived days are read only where a window or a promotion needs them. */
function sumsOf({ ledger, archive }: Ledger, from: number, promotions: Spans): LedgerDay {
  const sums = emptyDay(0);
  if (archive && from > archive.firstDay) {
    for (const entry of archive.between(from, archive.sums.day))
      add(sums, entry, spanOf(promotions, entry.day) >= 0);
  } else if (archive) {
    add(sums, archive.sums, false);
    for (const [i, span] of promotions.entries()) {
      for (const entry of archive.between(span.from, span.to)) {
        if (spanOf(promotions, entry.day) !== i) continue;
        sums.promotionOrders += entry.orders - entry.promotionOrders;
        sums.promotionSpent += entry.spent - entry.promotionSpent;
      }
    }
  }
  for (let i = 0; i < ledger.length; i++)
    if (ledger[i].day >= from) add(sums, ledger[i], spanOf(promotions, ledger[i].day) >= 0);
  return sums;
}

export function totalsOf(held: Ledger, period: Period): Totals {
  const { today, windowDays = Number.POSITIVE_INFINITY, promotions = NO_SPANS } = period;
  const { ledger, archive } = held;
  const sums = sumsOf(held, today - windowDays + 1, promotions);
  const { orders, lines, items, spent, refunded, promotionOrders, promotionSpent } = sums;
  let firstDay = archive?.buyingDays ? archive.firstBuyingDay : undefined;
  let lastDay = archive?.buyingDays ? archive.lastBuyingDay : undefined;
  for (let i = 0; i < ledger.length; i++) {
    if (ledger[i].lines === 0) continue;
    firstDay ??= ledger[i].day;
    lastDay = ledger[i].day;
  }
  const promotionOrderShare = orders > 0 ? promotionOrders / orders : null;
  return {
    // A sale may be dated a little ahead of the clock.
    recencyDays: lastDay === undefined ? null : Math.max(0, today - lastDay),
    frequency: orders,
    monetary: toUnits(spent - refunded),
    items: toUnits(items),
    lines,
    tenureDays: firstDay === undefined ? null : Math.max(0, today - firstDay),
    meanOrder: orders > 0 ? toUnits(spent) / orders : null,
    refunded: toUnits(refunded),
    promotionSpendShare: spent > 0 ? promotionSpent / spent : promotionOrderShare,
    promotionOrderShare,
  };
}

/** The days since the last purchase ÷ the mean gap between buying days. Undefined before a second one. */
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
