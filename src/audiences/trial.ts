// A trial measures what a customer spends after their first entry. customers/sales/totals-cache.ts
// computes that spend.
import { labelIn } from '../customers/label.js';
import { endOf, type Membership, type Trial } from '../customers/membership.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Prospect } from './prospect.js';

/** An audience shows its results for this many measurements, the present one included. */
export const KEPT_MEASUREMENTS = 10;

/** Amounts are stored in ten-thousandths. */
export const toParts = (amount: number): number => Math.round(amount * 10_000);

/**
 * Whether a trial belongs to the audience's current measurement. A trial whose condition is unknown
 * has no hash at the end of its `measurement`, and is assumed to have the current condition.
 */
export const isTrialOf = ({ measurement }: Audience, trial: Trial): boolean =>
  measurement.startsWith(trial.measurement);

export const runningTrialOf = ({ trials }: Membership, time: number): Trial | undefined =>
  trials.find((trial) => endOf(trial) > time);

/**
 * Call this at each entry, once `own.offer` is set. A customer gets at most one trial per
 * measurement, and only one running trial at a time, because their spend cannot be credited to two.
 */
export function startTrial(
  audience: Audience,
  own: Membership,
  prospect: Prospect,
  time: number,
  isControl: boolean,
): void {
  if (own.trials.some((trial) => isTrialOf(audience, trial)) || runningTrialOf(own, time)) return;
  const { measurement, measureDays, reportBy = '' } = audience;
  const trial = {
    measurement,
    // The sale that caused the entry may be dated a little ahead of the clock.
    since: Math.max(time, prospect.customer.sales.newest),
    day: prospect.dayOf(time),
    days: measureDays,
    isControl,
    offer: own.offer,
    segment: labelIn(prospect.labels, reportBy)?.name ?? null,
    expected: toParts(prospect.expectedSpendIn(measureDays)),
    spent: 0,
    lines: 0,
    summedSpent: 0,
    summedLines: 0,
  };
  own.trials = [...own.trials, trial].slice(-KEPT_MEASUREMENTS);
}
