// All that the forecast learns from, for one buyer, and its form as a row of the learner's sample.
import type { LedgerDay } from '../customers/ledger-day.js';
import { buyingDaysOf, type FullHistory, fullHistoryOf, YEAR_DAYS } from './buying-history.js';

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
  /** Purchases less refunds. It may be negative. */
  spent: number;
  /** Whether they made a purchase and kept it. */
  bought: boolean;
  /** The days until they did. */
  wait: number;
}

const MOMENTS = ['now', 'before', 'yearAgo'] as const;
const SHARED = ['day', 'horizonDays', 'seasonSpend', 'wait'];
/** A later refund can undo the first purchase, so even its day and its amount change. */
const CHANGING = [
  'age',
  'firstAmount',
  'repeats',
  'lastRepeat',
  'repeatAmount',
  'faded30',
  'faded90',
  'lastPeriod',
  'logGaps',
] as const;

/** In a row, these stand for the count of repeats. */
const [REFUNDED, NOT_A_BUYER] = [-1, -2];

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
  const seasonSpend = Math.max(0, seasonEnd?.lastPeriod ?? 0);
  const cut = day - horizonDays;
  const next = buyingDaysOf(ledger, day).find(
    (each) => each.lines > 0 && each.day > cut && each.day <= day,
  );
  const wait = next ? next.day - cut : 0;
  return { day, horizonDays, now, before: daysAgo(horizonDays), yearAgo, seasonSpend, wait };
}

export function buyerToRow(buyer: Buyer): number[] {
  const { day, horizonDays, seasonSpend, now, before, yearAgo, wait } = buyer;
  const row = [day, horizonDays, seasonSpend, wait];
  return row.concat(changingOf(now), changingOf(before), changingOf(yearAgo));
}

const NOT_YET = CHANGING.map((column) => (column === 'repeats' ? NOT_A_BUYER : 0));

function changingOf(history: FullHistory | undefined): number[] {
  if (!history) return NOT_YET;
  const { age, firstAmount, lastRepeat, repeatAmount, faded30, faded90, lastPeriod, logGaps } =
    history;
  const repeats = history.isRefunded ? REFUNDED : history.repeats;
  return [
    age,
    firstAmount,
    repeats,
    lastRepeat,
    repeatAmount,
    faded30,
    faded90,
    lastPeriod,
    logGaps,
  ];
}

export function buyerFromRow(row: ArrayLike<number>): Buyer {
  const horizonDays = row[1];
  const history = (moment: number, daysAgo: number): FullHistory | undefined => {
    const at = SHARED.length + moment * CHANGING.length;
    const repeats = row[at + 2];
    if (repeats === NOT_A_BUYER) return undefined;
    const found = {
      day: row[0] - daysAgo,
      repeats: Math.max(0, repeats),
      lastRepeat: row[at + 3],
      age: row[at],
      firstAmount: row[at + 1],
      repeatAmount: row[at + 4],
      faded30: row[at + 5],
      faded90: row[at + 6],
      lastPeriod: row[at + 7],
      logGaps: row[at + 8],
    };
    return repeats === REFUNDED ? { ...found, isRefunded: true } : found;
  };
  return {
    day: row[0],
    horizonDays,
    now: history(0, 0) as FullHistory,
    before: history(1, horizonDays),
    yearAgo: history(2, YEAR_DAYS),
    seasonSpend: row[2],
    wait: row[3],
  };
}

/** Those who have kept a purchase. Models are fitted to these alone. */
export const keepersOf = (buyers: readonly Buyer[]): Buyer[] =>
  buyers.filter(({ now }) => !now.isRefunded);

export function outcomesOf(buyers: readonly Buyer[]): Outcome[] {
  return buyers.flatMap(({ now, before, wait }) =>
    before ? { history: before, spent: now.lastPeriod, bought: wait > 0, wait } : [],
  );
}
