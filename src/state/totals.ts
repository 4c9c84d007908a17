import { toUnits } from '../events/decimal.js';
import type { Purchases } from './customer.js';
import type { Features } from './features.js';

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

function isAmong(spans: NonNullable<Period['promotions']>, day: number): boolean {
  for (let i = 0; i < spans.length; i++)
    if (day >= spans[i].from && day <= spans[i].to) return true;
  return false;
}

export function totalsOf({ ledger }: Pick<Purchases, 'ledger'>, period: Period): Totals {
  const { today, windowDays = Number.POSITIVE_INFINITY, promotions } = period;
  let orders = 0;
  let lines = 0;
  let items = 0;
  let spent = 0;
  let refunded = 0;
  let promotionOrders = 0;
  let promotionSpent = 0;
  let firstDay: number | undefined;
  let lastDay: number | undefined;
  for (let i = 0; i < ledger.length; i++) {
    const entry = ledger[i];
    if (entry.lines > 0) {
      firstDay ??= entry.day;
      lastDay = entry.day;
    }
    if (entry.day <= today - windowDays) continue;
    const isPromotion = promotions !== undefined && isAmong(promotions, entry.day);
    orders += entry.orders;
    lines += entry.lines;
    items += entry.items;
    spent += entry.spent;
    refunded += entry.refunded;
    promotionOrders += isPromotion ? entry.orders : entry.promotionOrders;
    promotionSpent += isPromotion ? entry.spent : entry.promotionSpent;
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
