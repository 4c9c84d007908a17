import { type Archive, fadingOf, LOG_GAP_UNIT, logGapOf } from '../customers/archive.js';
import type { LedgerDay } from '../customers/ledger-day.js';
import { toUnits } from '../events/decimal.js';
import type { TimedHistory } from '../math/rhythm.js';

/** 52 weeks, so that a year ago was the same day of the week. */
export const YEAR_DAYS = 364;

/**
 * What the forecast knows of a buyer on one day. A day's purchases count as one; times are in days,
 * and amounts are before refunds.
 */
export interface BuyingHistory extends TimedHistory {
  /** That day, counted from 1970-01-01. */
  day: number;
  firstAmount: number;
  /** The mean of the later days' amounts. */
  repeatAmount: number;
  /** All spend, each amount halved for every 30 days since. */
  faded30: number;
  faded90: number;
}

/** What the learner knows besides. It takes every day of the ledger. */
export interface FullHistory extends BuyingHistory {
  /** The spend of the last horizon. */
  lastPeriod: number;
}

/**
 * Blind to every day after `today`, which an archive must not hold. Undefined for someone who had not
 * bought by then.
 */
export function buyingHistoryOf(
  ledger: readonly LedgerDay[],
  today: number,
  archive?: Archive | null,
): BuyingHistory | undefined {
  const older = archive?.buyingDays ? archive : undefined;
  const fadedSince = older ? fadingOf(today - older.sums.day) : 0;
  let days = older?.buyingDays ?? 0;
  let firstDay = older?.firstBuyingDay ?? 0;
  let firstSpent = older?.firstSpent ?? 0;
  let lastDay = older?.lastBuyingDay ?? 0;
  let logGaps = older?.logGaps ?? 0;
  let total = older?.sums.spent ?? 0;
  let faded30 = older ? older.faded30 * fadedSince ** 3 : 0;
  let faded90 = older ? older.faded90 * fadedSince : 0;
  for (let i = 0; i < ledger.length && ledger[i].day <= today; i++) {
    const { day, lines, spent } = ledger[i];
    if (lines === 0) continue;
    if (days++ === 0) {
      firstDay = day;
      firstSpent = spent;
    } else {
      logGaps += logGapOf(day - lastDay);
    }
    lastDay = day;
    total += spent;
    const fading = fadingOf(today - day);
    faded30 += spent * fading * fading * fading;
    faded90 += spent * fading;
  }
  if (days === 0) return undefined;
  return {
    day: today,
    repeats: days - 1,
    lastRepeat: lastDay - firstDay,
    age: today - firstDay,
    logGaps: logGaps * LOG_GAP_UNIT,
    firstAmount: toUnits(firstSpent),
    repeatAmount: days > 1 ? toUnits(total - firstSpent) / (days - 1) : 0,
    faded30: toUnits(faded30),
    faded90: toUnits(faded90),
  };
}

export function fullHistoryOf(
  ledger: readonly LedgerDay[],
  today: number,
  horizonDays: number,
): FullHistory | undefined {
  const history = buyingHistoryOf(ledger, today);
  let lastPeriod = 0;
  for (const { day, spent } of ledger)
    if (day > today - horizonDays && day <= today) lastPeriod += spent;
  return history && Object.assign(history, { lastPeriod: toUnits(lastPeriod) });
}

export function totalSpend({ firstAmount, repeats, repeatAmount }: BuyingHistory): number {
  return firstAmount + repeats * repeatAmount;
}

export function meanOrder(history: BuyingHistory): number {
  return totalSpend(history) / (history.repeats + 1);
}

export function daysSilent({ age, lastRepeat }: BuyingHistory): number {
  return age - lastRepeat;
}
