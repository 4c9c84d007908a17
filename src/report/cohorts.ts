// Retention by cohort: customers are grouped by the calendar month of their first purchase, and each
// later month shows the share of the group that bought in it. A short history goes by weeks.
import { formatDay, MS_PER_DAY } from '../events/calendar.js';
import type { Cohorts } from './page-data.js';
import { type Population, sampleOf } from './population.js';

const MOST_COHORTS = 13;
const LEAST_DAYS_FOR_MONTHS = 90;

interface Unit {
  name: Cohorts['unit'];
  /** Numbers the weeks or months. */
  numberOf(day: number): number;
  startOf(number: number): number;
}

const MONTH: Unit = {
  name: 'month',
  numberOf(day) {
    const date = new Date(day * MS_PER_DAY);
    return 12 * (date.getUTCFullYear() - 1970) + date.getUTCMonth();
  },
  startOf: (month) => Date.UTC(1970, month) / MS_PER_DAY,
};

/** Weeks start on Monday, and day 0 was a Thursday. */
const WEEK: Unit = {
  name: 'week',
  numberOf: (day) => Math.floor((day + 3) / 7),
  startOf: (week) => 7 * week - 3,
};

/** Null until someone's first purchase lies in an earlier week. */
export function cohortsOf({ customers: all, overview, today }: Population): Cohorts | null {
  const customers = sampleOf(all);
  const histories = customers
    .map(({ ledger }) => ledger.flatMap(({ day, lines }) => (lines > 0 && day <= today ? day : [])))
    .filter((days) => days.length > 0);
  const span = today - Math.min(today, ...histories.map(([first]) => first));
  const unit = span >= LEAST_DAYS_FOR_MONTHS ? MONTH : WEEK;
  const present = unit.numberOf(today);
  /** By cohort: how many bought in its first week or month, in its second, and so on. */
  const buyers = new Map<number, number[]>();
  for (const days of histories) {
    const cohort = unit.numberOf(days[0]);
    if (present - cohort >= MOST_COHORTS) continue;
    const counts = buyers.get(cohort) ?? new Array(present - cohort + 1).fill(0);
    for (const number of new Set(days.map(unit.numberOf))) counts[number - cohort]++;
    buyers.set(cohort, counts);
  }
  if ([...buyers.keys()].every((cohort) => cohort === present)) return null;
  const of = Math.max(overview.customers, customers.length);
  return {
    sampled: customers.length,
    of,
    unit: unit.name,
    isLastOpen: unit.numberOf(today + 1) === present,
    cohorts: [...buyers]
      .sort(([a], [b]) => a - b)
      .map(([cohort, [size, ...later]]) => ({
        start: formatDay(unit.startOf(cohort)),
        customers: Math.round((size * of) / customers.length),
        retained: later.map((count) => count / size),
      })),
  };
}
