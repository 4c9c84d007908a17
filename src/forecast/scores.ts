// How good forecasts turned out to be. The backtest and the live metrics both score here.
import { sum } from '../base/sum.js';
import { auc } from '../math/supervised/auc.js';
import type { Outcome } from './buyer.js';
import type { Expectation } from './standard.js';

const BINS = 10;

type Forecast = Expectation & { low?: number; high?: number; wait?: number };

/** A figure is null where the outcomes or the forecast give it no meaning. */
export interface Scores {
  rmse: number;
  /** The forecast total ÷ the true total − 1. */
  bias: number | null;
  /** The share of all spend that came from the tenth with the highest forecasts. */
  topTenthShare: number | null;
  auc: number | null;
  /** The mean gap between buy probability and the share who bought, over ten bins of the former. */
  calibrationError: number;
  /** The share who spent from `low` to `high`. */
  coverage: number | null;
  /** Of those whose `high` is above 0, the share who spent more. */
  aboveHigh: number | null;
  /** The mean absolute error of the days to the next order, over those who bought. */
  nextOrderError: number | null;
}

const share = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);

/** Buyers who tie for the last place share it, so that their order decides nothing. */
function topTenthSpend(amounts: readonly number[], spent: readonly number[]): number {
  const places = Math.ceil(amounts.length / 10);
  const last = Float64Array.from(amounts).sort()[amounts.length - places];
  const above = spent.filter((_, i) => amounts[i] > last);
  const tied = spent.filter((_, i) => amounts[i] === last);
  return sum(above) + (sum(tied) * (places - above.length)) / tied.length;
}

/** Those whose buy probability is within one tenth: its mean, and the share who bought. */
export interface Bin {
  customers: number;
  forecast: number;
  bought: number;
}

export function binsOf(chances: readonly number[], bought: readonly boolean[]): Bin[] {
  const sums = Array.from({ length: BINS }, () => ({ customers: 0, forecast: 0, bought: 0 }));
  for (const [i, chance] of chances.entries()) {
    const bin = sums[Math.min(BINS - 1, Math.floor(chance * BINS))];
    bin.customers++;
    bin.forecast += chance;
    bin.bought += Number(bought[i]);
  }
  return sums.flatMap(({ customers, forecast, bought }) =>
    customers > 0 ? { customers, forecast: forecast / customers, bought: bought / customers } : [],
  );
}

function calibrationError(chances: readonly number[], bought: readonly boolean[]): number {
  const gaps = binsOf(chances, bought).map(
    (bin) => bin.customers * Math.abs(bin.forecast - bin.bought),
  );
  return sum(gaps) / chances.length;
}

/** Each score's mean, over those that have it. */
export function meanScores(all: readonly Scores[]): Scores {
  const mean = { ...all[0] };
  for (const name of Object.keys(mean) as (keyof Scores)[]) {
    const values = all.flatMap((scores) => scores[name] ?? []);
    Object.assign(mean, { [name]: share(sum(values), values.length) });
  }
  return mean;
}

/** Needs at least one outcome, and a forecast for each. */
export function scoresOf(
  forecasts: readonly Forecast[],
  outcomes: readonly Outcome[],
  horizonDays: number,
): Scores {
  const amounts = forecasts.map(({ amount }) => amount);
  const chances = forecasts.map(({ buyProbability }) => buyProbability);
  const spent = outcomes.map((outcome) => outcome.spent);
  const bought = outcomes.map((outcome) => outcome.bought);
  const total = sum(spent);
  const ranges = forecasts.flatMap(({ low, high }, i) =>
    low === undefined || high === undefined ? [] : { low, high, spent: spent[i] },
  );
  const covered = ranges.filter((range) => range.low <= range.spent && range.spent <= range.high);
  const open = ranges.filter(({ high }) => high > 0);
  // Only orders within the horizon are seen, so a later date stands for its last day.
  const misses = forecasts.flatMap(({ wait }, i) =>
    wait === undefined || !bought[i]
      ? []
      : Math.abs(Math.min(wait, horizonDays) - outcomes[i].wait),
  );
  return {
    rmse: Math.sqrt(sum(amounts.map((amount, i) => (amount - spent[i]) ** 2)) / spent.length),
    bias: share(sum(amounts) - total, total),
    topTenthShare: share(topTenthSpend(amounts, spent), total),
    auc: auc(chances, bought),
    calibrationError: calibrationError(chances, bought),
    coverage: share(covered.length, ranges.length),
    aboveHigh: share(open.filter((range) => range.spent > range.high).length, open.length),
    nextOrderError: share(sum(misses), misses.length),
  };
}
