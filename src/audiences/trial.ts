// A trial measures what a customer spends after their first entry. state/totals-cache.ts adds that up.

import type { Trial } from '../customers/membership.js';
import type { Audience } from '../models/definitions/audience.js';

/** Amounts, and the share held out, are stored in ten-thousandths. */
const PARTS = 10_000;

export const toParts = (amount: number): number => Math.round(amount * PARTS);

export function startTrial(
  { measureDays, holdout }: Audience,
  { time, day }: { time: number; day: number },
  isControl: boolean,
  expectedSpend: number,
): Trial {
  return {
    since: time,
    day,
    days: measureDays,
    holdout: Math.round(holdout * PARTS),
    isControl,
    expected: toParts(expectedSpend),
    spent: 0,
    lines: 0,
    summedSpent: 0,
    summedLines: 0,
  };
}

/** Trials of another length, or with another share held out, cannot be set beside the present ones. */
export const isTrialOf = (
  { measureDays, holdout }: Audience,
  trial: Trial | null,
): trial is Trial => trial?.days === measureDays && trial.holdout === Math.round(holdout * PARTS);
