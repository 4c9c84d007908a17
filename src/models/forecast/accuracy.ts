import type { Outcome } from './buyer.js';
import { daysSilent } from './buying-history.js';
import { type Forecaster, forecastSpend } from './forecaster.js';
import { type Scores, scoresOf } from './scores.js';
import { standardForecast } from './standard.js';

export const METHODS = ['shoal', 'lastPeriod', 'standard'] as const;

/** Shoal's forecasts for one horizon, beside "the last period again" and the standard's. */
export interface Accuracy extends Record<(typeof METHODS)[number], Scores> {
  /** The last day of that horizon, counted from 1970-01-01. */
  day: number;
  horizonDays: number;
  customers: number;
}

/** The forecaster must not have seen the outcomes, of which there must be at least one. */
export function accuracyOf(
  forecaster: Forecaster,
  outcomes: readonly Outcome[],
  day: number,
  horizonDays: number,
): Accuracy {
  const histories = outcomes.map(({ history }) => history);
  const again = histories.map((history) => ({
    amount: history.lastPeriod,
    buyProbability: Number(daysSilent(history) < horizonDays),
  }));
  const shoal = histories.map((history) => forecastSpend(forecaster, history, horizonDays));
  const standard = histories.map((history) => standardForecast(forecaster, history, horizonDays));
  return {
    day,
    horizonDays,
    customers: outcomes.length,
    shoal: scoresOf(shoal, outcomes),
    lastPeriod: scoresOf(again, outcomes),
    standard: scoresOf(standard, outcomes),
  };
}
