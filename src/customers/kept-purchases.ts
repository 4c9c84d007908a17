// The purchases that a customer kept, which are the forecast's only evidence of buying. The ledger
// records a refund on the refund's own day. This module instead subtracts it from the purchase that
// it most likely reverses.
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { type BuyingSums, fadingOf, logGapOf } from './archive.js';
import type { LedgerDay } from './ledger-day.js';

export type BuyingDay = Pick<LedgerDay, 'day' | 'lines' | 'spent'>;

/** A purchase of the same amount that is older than this is probably a coincidence of prices. */
const RETURN_DAYS = 90;

/**
 * The index of the buying day that a refund most likely reverses: the latest day within
 * `RETURN_DAYS` with exactly this amount, or else the latest with at least this amount, or else the
 * latest with any spend. -1 if there is none.
 */
function indexOfRefundedDay(kept: readonly BuyingDay[], day: number, amount: number): number {
  for (let i = kept.length - 1; i >= 0 && day - kept[i].day <= RETURN_DAYS; i--)
    if (kept[i].spent === amount) return i;
  const covering = kept.findLastIndex(({ spent }) => spent >= amount);
  return covering >= 0 ? covering : kept.findLastIndex(({ spent }) => spent > 0);
}

/**
 * The buying days up to `today`, each net of the refunds up to `today`. A day that was refunded in
 * full is left out. A refund that exceeds all earlier purchases has its excess ignored.
 */
export function keptDaysOf(ledger: readonly LedgerDay[], today: number): BuyingDay[] {
  const kept: BuyingDay[] = [];
  for (const { day, lines, spent, refunded } of ledger) {
    if (day > today) break;
    if (lines > 0) kept.push({ day, lines, spent });
    for (let left = refunded; left > 0; ) {
      const place = indexOfRefundedDay(kept, day, left);
      if (place < 0) break;
      const taken = Math.min(left, kept[place].spent);
      left -= taken;
      kept[place].spent -= taken;
      if (kept[place].spent === 0) kept.splice(place, 1);
    }
  }
  return kept;
}

const emptySums = (): BuyingSums => ({
  sums: { day: 0, spent: 0 },
  buyingDays: 0,
  firstBuyingDay: 0,
  lastBuyingDay: 0,
  firstSpent: 0,
  faded30: 0,
  faded90: 0,
  logGaps: 0,
});

/** Adds a day, which must be later than those already summed, and decays the sums to that day. */
export function addBuyingDay(into: BuyingSums, { day, lines, spent }: BuyingDay): void {
  const fading = into.buyingDays > 0 ? fadingOf(day - into.sums.day) : 0;
  into.faded30 = into.faded30 * fading ** 3 + spent;
  into.faded90 = into.faded90 * fading + spent;
  into.sums = { day, spent: into.sums.spent + spent };
  if (lines === 0) return;
  if (into.buyingDays++ > 0) into.logGaps += logGapOf(day - into.lastBuyingDay);
  else [into.firstBuyingDay, into.firstSpent] = [day, spent];
  into.lastBuyingDay = day;
}

export function sumKeptDays(ledger: readonly LedgerDay[], upTo: number): BuyingSums {
  const sums = emptySums();
  for (const each of keptDaysOf(ledger, upTo)) addBuyingDay(sums, each);
  addBuyingDay(sums, { day: upTo, lines: 0, spent: 0 });
  return sums;
}

export function writeBuyingSums(out: ByteWriter, kept: BuyingSums): void {
  out.signed(kept.sums.day);
  out.unsigned(kept.sums.spent);
  out.unsigned(kept.buyingDays);
  out.signed(kept.firstBuyingDay);
  out.signed(kept.lastBuyingDay);
  out.unsigned(kept.firstSpent);
  out.double(kept.faded30);
  out.double(kept.faded90);
  out.unsigned(kept.logGaps);
}

export const readBuyingSums = (from: ByteReader): BuyingSums => ({
  sums: { day: from.signed(), spent: from.unsigned() },
  buyingDays: from.unsigned(),
  firstBuyingDay: from.signed(),
  lastBuyingDay: from.signed(),
  firstSpent: from.unsigned(),
  faded30: from.double(),
  faded90: from.double(),
  logGaps: from.unsigned(),
});
