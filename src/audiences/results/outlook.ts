// Estimates when a comparison that has no verdict will get one, if its estimate stays as it is.

import { sumOf } from '../../base/sum.js';
import { LEAST_BUYERS, LEAST_CUSTOMERS, widthFor } from './comparison.js';
import type { Measurement } from './measurement.js';
import type { Group } from './result.js';

/** How far the search for a verdict day goes, counted from when today's entries finish. */
const HORIZON_DAYS = 365;

/** How many more customers will have finished on each coming day. */
export interface Schedule {
  today: number;
  finished: number;
  /** The customers who are being measured, by the day on which they finish, earliest first. */
  finishing: { day: number; customers: number }[];
  /** The recent rate of entries; 0 if the audience is closed. */
  entriesPerDay: number;
  measureDays: number;
  isOpen: boolean;
}

export interface Progress {
  treated: Group;
  control: Group;
  /** The shares of all entries that are planned for the two groups. */
  shares: [treated: number, control: number];
  /** The estimate that decides the verdict, and half the width of its interval. */
  estimate: { value: number; radius: number } | null;
  comparisons: number;
}

export function scheduleOf(
  { running, firstDay }: Measurement,
  known: Omit<Schedule, 'finishing' | 'entriesPerDay'>,
): Schedule {
  const { today, measureDays, isOpen } = known;
  // The first day is left out of the rate, since everyone who already matched enters on it.
  const later = running.filter(({ day }) => day !== firstDay);
  const days = Math.max(1, Math.min(measureDays, today - (firstDay ?? today)));
  return {
    ...known,
    finishing: running.map(({ day, customers }) => ({
      day: Math.max(today, day + measureDays),
      customers,
    })),
    entriesPerDay: isOpen ? sumOf(later, ({ customers }) => customers) / days : 0,
  };
}

/** Whether there would be a verdict once `more` further customers have finished. */
function wouldDecide({ treated, control, shares, estimate, comparisons }: Progress, more: number) {
  const [n, m] = [treated.customers + more * shares[0], control.customers + more * shares[1]];
  if (estimate === null) {
    const [buyers, seen] = [treated.buyers + control.buyers, treated.customers + control.customers];
    // One buyer is added to the count, so that a start with none does not rule out a verdict.
    const moreBuyers = ((buyers + 1) / (seen + 1)) * (n + m - seen);
    return Math.min(n, m) >= LEAST_CUSTOMERS && buyers + moreBuyers >= LEAST_BUYERS;
  }
  const radiusAt = (a: number, b: number): number =>
    widthFor(a, b, comparisons) * Math.sqrt(1 / a + 1 / b);
  const shrinkage = radiusAt(n, m) / radiusAt(treated.customers, control.customers);
  return estimate.radius * shrinkage < Math.abs(estimate.value);
}

/** The day on which a verdict is likely, or null if none is expected. */
export function verdictDay(progress: Progress, schedule: Schedule): number | null {
  const { today, finished, finishing, entriesPerDay, measureDays, isOpen } = schedule;
  let more = 0;
  for (const { day, customers } of finishing) {
    more += customers;
    if (wouldDecide(progress, more)) return day;
  }
  for (let days = 1; entriesPerDay > 0 && days <= HORIZON_DAYS; days++)
    if (wouldDecide(progress, more + days * entriesPerDay)) return today + measureDays + days;
  // The present estimate says little while most customers are still being measured.
  const isWorthWaiting = !isOpen || (progress.estimate !== null && more > finished);
  return isWorthWaiting ? (finishing.at(-1)?.day ?? null) : null;
}
