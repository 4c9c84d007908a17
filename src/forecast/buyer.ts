// All that the forecast learns from, for one buyer, and its form as a row of the learner's sample.
import type { LedgerDay } from '../customers/ledger-day.js';
import { type FullHistory, fullHistoryOf, YEAR_DAYS } from './buying-history.js';

export interface Buyer {
  /** Partitions sample on their own days, and with their own config while a change rolls out. */
  day: number;
  horizonDays: number;
  now: FullHistory;
  /** As of one horizon ago, if they had bought by then. */
  before: FullHistory | undefined;
  yearAgo: FullHistory | undefined;
  /** The spend in the horizon that began a year ago. */
  seasonSpend: number;
  /** The days from one horizon ago to their next purchase; 0 if there has been none. */
  wait: number;
}

/** A history as of one horizon ago, and what followed. */
export interface Outcome {
  history: FullHistory;
  spent: number;
  bought: boolean;
  /** The days until they did. */
  wait: number;
}

const MOMENTS = ['now', 'before', 'yearAgo'] as const;
const SHARED = ['day', 'horizonDays', 'seasonSpend', 'age', 'firstAmount', 'wait'];
const CHANGING = [
  'repeats',
  'lastRepeat',
  'repeatAmount',
  'faded30',
  'faded90',
  'lastPeriod',
  'logGaps',
] as const;

/** A sample must fit one Kafka message, which leaves room for 27. */
export const BUYER_COLUMNS: readonly string[] = [
  ...SHARED,
  ...MOMENTS.flatMap((moment) => CHANGING.map((column) => `${moment}.${column}`)),
];

export function buyerOf(
  ledger: readonly LedgerDay[],
  day: number,
  horizonDays: number,
): Buyer | undefined {
  const daysAgo = (days: number): FullHistory | undefined =>
    fullHistoryOf(ledger, day - days, horizonDays);
  const now = daysAgo(0);
  if (!now) return undefined;
  const yearAgo = daysAgo(YEAR_DAYS);
  const seasonEnd = yearAgo && daysAgo(Math.max(0, YEAR_DAYS - horizonDays));
  const seasonSpend = seasonEnd?.lastPeriod ?? 0;
  const cut = day - horizonDays;
  const next = ledger.find((each) => each.lines > 0 && each.day > cut && each.day <= day);
  const wait = next ? next.day - cut : 0;
  return { day, horizonDays, now, before: daysAgo(horizonDays), yearAgo, seasonSpend, wait };
}

export function buyerToRow(buyer: Buyer): number[] {
  const { day, horizonDays, seasonSpend, now, before, yearAgo, wait } = buyer;
  const row = [day, horizonDays, seasonSpend, now.age, now.firstAmount, wait];
  return row.concat(changingOf(now), changingOf(before), changingOf(yearAgo));
}

const NOT_YET = CHANGING.map(() => 0);

function changingOf(history: FullHistory | undefined): number[] {
  if (!history) return NOT_YET;
  const { repeats, lastRepeat, repeatAmount, faded30, faded90, lastPeriod, logGaps } = history;
  return [repeats, lastRepeat, repeatAmount, faded30, faded90, lastPeriod, logGaps];
}

export function buyerFromRow(row: ArrayLike<number>): Buyer {
  const horizonDays = row[1];
  const age = row[3];
  const history = (moment: number, daysAgo: number): FullHistory => {
    const at = SHARED.length + moment * CHANGING.length;
    return {
      day: row[0] - daysAgo,
      repeats: row[at],
      lastRepeat: row[at + 1],
      age: age - daysAgo,
      firstAmount: row[4],
      repeatAmount: row[at + 2],
      faded30: row[at + 3],
      faded90: row[at + 4],
      lastPeriod: row[at + 5],
      logGaps: row[at + 6],
    };
  };
  return {
    day: row[0],
    horizonDays,
    now: history(0, 0),
    before: age >= horizonDays ? history(1, horizonDays) : undefined,
    yearAgo: age >= YEAR_DAYS ? history(2, YEAR_DAYS) : undefined,
    seasonSpend: row[2],
    wait: row[5],
  };
}

export function outcomesOf(buyers: readonly Buyer[]): Outcome[] {
  return buyers.flatMap(({ now, before, wait }) =>
    before ? { history: before, spent: now.lastPeriod, bought: wait > 0, wait } : [],
  );
}
