import { toUnits } from '../../events/decimal.js';
import type { PurchaseHistory } from '../../learning/bg-nbd.js';
import type { LedgerDay } from '../../state/customer.js';

/** 52 weeks, so that a year ago was the same day of the week. */
export const YEAR_DAYS = 364;

/**
 * What the forecast knows of a buyer on one day. A day's purchases count as one; times are in days,
 * and amounts are before refunds.
 */
export interface BuyingHistory extends PurchaseHistory {
  firstAmount: number;
  /** The mean of the later days' amounts. */
  repeatAmount: number;
  /** All spend, each amount halved for every 30 days since. */
  faded30: number;
  faded90: number;
  /** The spend of the last horizon. */
  lastPeriod: number;
}

const fadingOver = (days: number): number => Math.exp((-Math.LN2 * days) / 90);
const FADINGS = Float64Array.from({ length: 1_024 }, (_, days) => fadingOver(days));

/** Blind to every day after `today`. Undefined for someone who had not bought by then. */
export function buyingHistoryOf(
  ledger: readonly LedgerDay[],
  today: number,
  horizonDays: number,
): BuyingHistory | undefined {
  let first: LedgerDay | undefined;
  let lastDay = 0;
  let repeats = -1;
  let total = 0;
  let faded30 = 0;
  let faded90 = 0;
  let lastPeriod = 0;
  for (const totals of ledger) {
    const { day, lines, spent } = totals;
    if (day > today) break;
    if (lines === 0) continue;
    first ??= totals;
    lastDay = day;
    repeats++;
    total += spent;
    const fading = today - day < FADINGS.length ? FADINGS[today - day] : fadingOver(today - day);
    faded30 += spent * fading * fading * fading;
    faded90 += spent * fading;
    if (day > today - horizonDays) lastPeriod += spent;
  }
  if (!first) return undefined;
  return {
    repeats,
    lastRepeat: lastDay - first.day,
    age: today - first.day,
    firstAmount: toUnits(first.spent),
    repeatAmount: repeats > 0 ? toUnits(total - first.spent) / repeats : 0,
    faded30: toUnits(faded30),
    faded90: toUnits(faded90),
    lastPeriod: toUnits(lastPeriod),
  };
}

export function totalSpend({ firstAmount, repeats, repeatAmount }: BuyingHistory): number {
  return firstAmount + repeats * repeatAmount;
}

export function daysSilent({ age, lastRepeat }: BuyingHistory): number {
  return age - lastRepeat;
}
