import { type BuyingSums, fadingOf, LOG_GAP_UNIT, logGapOf } from '../customers/archive.js';
import { type BuyingDay, keptDaysOf } from '../customers/kept-purchases.js';
import { keptSumsOf, type Ledger } from '../customers/ledger.js';
import type { LedgerDay } from '../customers/ledger-day.js';
import { toUnits } from '../events/decimal.js';
import type { PurchaseHistory } from '../math/bg-nbd.js';
import type { TimedHistory } from '../math/rhythm.js';

/** 52 weeks, so that a year ago was the same day of the week. */
export const YEAR_DAYS = 364;

/**
 * What the forecast knows of a buyer on one day. A day's purchases count as one; times are in days,
 * and amounts are net of refunds. A day that was refunded in full is no buying day.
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
  /** Whether every purchase was refunded. The history is then that of one purchase of no value. */
  isRefunded?: boolean;
}

/** What the learner knows besides. It takes every day of the ledger. */
export interface FullHistory extends BuyingHistory {
  /** The purchases of the last horizon less its refunds. It may be negative. */
  lastPeriod: number;
}

/** Of the days that `summed` holds, and those of `ledger` after them. Undefined without a buying day. */
function historyOf(
  ledger: readonly BuyingDay[],
  today: number,
  summed?: BuyingSums | null,
): BuyingHistory | undefined {
  const older = summed?.buyingDays ? summed : undefined;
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
    if (lines === 0 || (summed && day <= summed.sums.day)) continue;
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

function refundedHistoryOf({ ledger, archive }: Ledger, today: number): BuyingHistory | undefined {
  const day = archive?.buyingDays
    ? archive.firstBuyingDay
    : ledger.find(({ lines }) => lines > 0)?.day;
  const history = day === undefined ? day : historyOf([{ day, lines: 1, spent: 0 }], today);
  return history && Object.assign(history, { isRefunded: true });
}

/** The ledger must hold no day after `today`. Undefined for someone who has never bought. */
export function buyingHistoryOf(held: Ledger, today: number): BuyingHistory | undefined {
  return (
    historyOf(held.ledger, today, keptSumsOf(held) ?? held.archive) ??
    refundedHistoryOf(held, today)
  );
}

/** Blind to every purchase and refund after `today`. Undefined for someone who had not bought by then. */
export function fullHistoryOf(
  ledger: readonly LedgerDay[],
  today: number,
  horizonDays: number,
): FullHistory | undefined {
  const history =
    historyOf(buyingDaysOf(ledger, today), today) ??
    refundedHistoryOf({ ledger: ledger as LedgerDay[], archive: null }, today);
  let lastPeriod = 0;
  for (const { day, spent, refunded } of ledger)
    if (day > today - horizonDays && day <= today) lastPeriod += spent - refunded;
  return history && Object.assign(history, { lastPeriod: toUnits(lastPeriod) });
}

/** Most ledgers have no refund, and are not copied. */
export const buyingDaysOf = (ledger: readonly LedgerDay[], today: number): readonly BuyingDay[] =>
  ledger.some(({ refunded }) => refunded > 0) ? keptDaysOf(ledger, today) : ledger;

export function totalSpend({ firstAmount, repeats, repeatAmount }: BuyingHistory): number {
  return firstAmount + repeats * repeatAmount;
}

export function meanOrder(history: BuyingHistory): number {
  return totalSpend(history) / (history.repeats + 1);
}

export function daysSilent({ age, lastRepeat }: PurchaseHistory): number {
  return age - lastRepeat;
}
