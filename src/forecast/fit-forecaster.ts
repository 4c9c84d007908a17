// Fits the spend forecast. docs/methods/forecast.md has the papers and the measured accuracy.
//
// 1. The base forecast is expected orders × order value (base.ts). Orders come from BG/NBD, or from a
//    buyer's rhythm if at least 15 buyers have clearly regular gaps (math/fit-rhythm.ts).
// 2. Two regressions correct the amount and the buy probability (learned.ts). They are trained on the
//    last horizon, need 30 buyers who came back in it, and get a weight of 0 to 0.8 by cross-validation.
//    They reach their full weight only with three horizons of history.
// 3. The total is kept within 8% of the base's, and scaled by last year's season (levels.ts, season.ts).
//
// A fit is refused if its base total is over twice both all that the buyers have ever spent, and what
// they would spend at their pace so far.
import { sumOf } from '../base/sum.js';
import { type BaseModel, baseForecast, fitBase, lengthOf } from './base.js';
import { type Buyer, keepersOf, outcomesOf } from './buyer.js';
import { totalSpend } from './buying-history.js';
import type { AdjustedForecaster } from './forecaster.js';
import { fitLearned, learnedForecast, maturityOf } from './learned.js';
import { levelsOf } from './levels.js';

const MIN_BUYERS = 20;
const MIN_DAYS = 7;
const MAX_OVER_PAST = 2;

export class FailedFit extends Error {}

/** What the data lacks for a fit, if anything. */
export function spendShortfall(all: readonly Buyer[]): string | undefined {
  const buyers = keepersOf(all);
  if (buyers.length < MIN_BUYERS) return `${MIN_BUYERS} buyers (has ${buyers.length})`;
  const days = buyers.reduce((most, { now }) => Math.max(most, now.age + 1), 0);
  return days < MIN_DAYS ? `${MIN_DAYS} days of purchases (has ${days})` : undefined;
}

/** Refuses a total that neither all that was ever taken nor the buyers' own pace so far comes near. */
function checkTotal(model: BaseModel, buyers: readonly Buyer[], total: number): void {
  const taken = sumOf(buyers, ({ now }) => totalSpend(now));
  const atPace = sumOf(
    buyers,
    ({ now, day, horizonDays }) =>
      (totalSpend(now) * lengthOf(model, day, horizonDays)) /
      lengthOf(model, day - now.age - 1, now.age + 1),
  );
  if (total > MAX_OVER_PAST * Math.max(taken, atPace))
    throw new FailedFit(
      `the fit to ${buyers.length} buyers expects ${total.toFixed(0)} of them in one horizon, and they have only ever spent ${taken.toFixed(0)}`,
    );
}

/** The path to the first number in `value` that is not finite. */
function firstNotFinite(value: unknown, path: string): string | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : path;
  if (typeof value !== 'object' || value === null) return undefined;
  return Object.entries(value)
    .map(([key, inner]) => firstNotFinite(inner, `${path}.${key}`))
    .find((found) => found !== undefined);
}

/** The buyers must share one horizon. Throws a FailedFit rather than give a model that is unsound. */
export function fitForecaster(
  all: readonly Buyer[],
  months?: readonly number[],
): AdjustedForecaster {
  const buyers = keepersOf(all);
  const { horizonDays } = buyers[0];
  const day = buyers.reduce((newest, buyer) => Math.max(newest, buyer.day), buyers[0].day);
  const base = fitBase(
    buyers.map(({ now }) => now),
    months,
  );
  const bases = buyers.map(({ now }) => baseForecast(base, now, horizonDays));
  checkTotal(
    base,
    buyers,
    sumOf(bases, ({ amount }) => amount),
  );
  // The regressions and the intervals are of amounts from 0 up.
  const outcomes = outcomesOf(all).flatMap((outcome) =>
    outcome.history.isRefunded ? [] : { ...outcome, spent: Math.max(0, outcome.spent) },
  );
  const learned = fitLearned(base, outcomes, horizonDays);
  const corrected = learned
    ? buyers.map(({ now }, i) => learnedForecast(learned, now, bases[i]))
    : bases;
  const levels = levelsOf(base, buyers, { bases, corrected }, maturityOf(outcomes, horizonDays));
  const fitted = { ...base, adjustment: { day, horizonDays, learned, ...levels } };
  const broken = firstNotFinite(fitted, 'spend');
  if (broken) throw new FailedFit(`the fit to ${buyers.length} buyers left ${broken} not finite`);
  return fitted;
}
