// How many customers bought on each recent day, and which days had implausibly few of them.
// Buyers are counted rather than events, so repeats, edits and the lines of one receipt count once.

/** The number of buyers by day number. Days without a buyer are absent. */
export type BuyerCounts = Record<number, number>;

/** A day is compared with the same weekday in this many weeks before the gap. */
const WEEKS = 4;
/** One week more than the comparison needs, since a partition's last report may be a few days old. */
export const KEPT_DAYS = 7 * (WEEKS + 1);
/** A day with at most this share of its usual buyers counts as empty. */
const EMPTY_SHARE = 0.1;
/**
 * Consecutive empty days are a gap once this many expected buyers are missing. That happens by
 * chance 6 times in a million.
 */
const GAP_BUYERS = 12;
/**
 * A gap is accepted as a closure once it is followed by as many normal days as it lasted, or by
 * this many, whichever is fewer.
 */
const MAX_NORMAL_DAYS = 3;

export function sumBuyerCounts(parts: readonly BuyerCounts[]): BuyerCounts {
  const sums: BuyerCounts = {};
  for (const part of parts) for (const day in part) sums[+day] = (sums[+day] ?? 0) + part[+day];
  return sums;
}

export function dropDaysBefore(counts: BuyerCounts, first: number): void {
  for (const day in counts) if (+day < first) delete counts[+day];
}

/** The counts of `day`'s weekday in the weeks before day `before`, in ascending order. */
function sameWeekdays(counts: BuyerCounts, day: number, before: number): number[] {
  const latest = day - 7 * Math.ceil((day - before + 1) / 7);
  return Array.from({ length: WEEKS }, (_, week) => counts[latest - 7 * week] ?? 0).sort(
    (a, b) => a - b,
  );
}

/** The median number of buyers on this weekday in the weeks before day `before`. */
export function usualBuyers(counts: BuyerCounts, day: number, before: number): number {
  const [, low, high] = sameWeekdays(counts, day, before);
  return (low + high) / 2;
}

export interface GapSearch {
  /** Every day before this one had normal trade, or was a closure. */
  checkedUpTo: number;
  /** Whether the days from `checkedUpTo` on begin with a gap. */
  hasGap: boolean;
  /** The days of every gap, those taken for closures included. */
  emptyDays: number[];
}

/** Looks for gaps in the days from `from` up to, but not including, `today`. */
export function findGaps(counts: BuyerCounts, from: number, today: number): GapSearch {
  const emptyDays: number[] = [];
  let start = from;
  let run: number[] = [];
  let missing = 0;
  let normalDays = 0;
  for (let day = from; day < today; day++) {
    // Expect the second-lowest count, which is above 0 only if the shop traded on this weekday in
    // three of the four weeks.
    const expected = sameWeekdays(counts, day, start)[1];
    const buyers = counts[day] ?? 0;
    if (expected > 0 && buyers <= EMPTY_SHARE * expected) {
      run.push(day);
      missing += expected - buyers;
      normalDays = 0;
      continue;
    }
    if (expected === 0 && run.length > 0) continue;
    if (missing >= GAP_BUYERS) {
      if (++normalDays < Math.min(MAX_NORMAL_DAYS, run.length)) continue;
      emptyDays.push(...run);
    }
    [start, run, missing] = [day + 1, [], 0];
  }
  const hasGap = missing >= GAP_BUYERS;
  return { checkedUpTo: start, hasGap, emptyDays: hasGap ? emptyDays.concat(run) : emptyDays };
}
