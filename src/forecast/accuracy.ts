import { nextOrderOf } from './base.js';
import type { Outcome } from './buyer.js';
import { daysSilent } from './buying-history.js';
import { daysToNextOrder, type Forecaster, forecastSpend } from './forecaster.js';
import { type Scores, scoresOf } from './scores.js';
import { standardForecast, standardWait } from './standard.js';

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
  const shoal = histories.map((history) => {
    const forecast = forecastSpend(forecaster, history, horizonDays);
    // Someone who did buy is scored even if no order was expected: by the date if one were to come.
    const wait =
      daysToNextOrder(forecaster, history, forecast, horizonDays) ??
      nextOrderOf(forecaster, history, forecast.outlook).days();
    return { ...forecast, wait };
  });
  const standard = histories.map((history) => ({
    ...standardForecast(forecaster, history, horizonDays),
    wait: standardWait(forecaster, history),
  }));
  return {
    day,
    horizonDays,
    customers: outcomes.length,
    shoal: scoresOf(shoal, outcomes, horizonDays),
    lastPeriod: scoresOf(again, outcomes, horizonDays),
    standard: scoresOf(standard, outcomes, horizonDays),
  };
}
