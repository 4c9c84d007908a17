import { type Buyer, outcomesOf } from './buyer.js';
import type { AdjustedForecaster } from './forecaster.js';
import { fitLearned, type LearnedModel, learnedForecast } from './learned.js';
import { type Season, seasonOf } from './season.js';
import { fitStandard, type StandardModel, standardForecast } from './standard.js';

const MIN_BUYERS = 20;
const MIN_DAYS = 7;
/** A busy horizon is as often a season that ends as a trend that lasts: carry little of it on. */
const MAX_CARRIED = 1.1;

export class FailedFit extends Error {}

/** What the data lacks for a fit, if anything. */
export function spendShortfall(buyers: readonly Buyer[]): string | undefined {
  if (buyers.length < MIN_BUYERS) return `${MIN_BUYERS} buyers (has ${buyers.length})`;
  const days = buyers.reduce((most, { now }) => Math.max(most, now.age + 1), 0);
  return days < MIN_DAYS ? `${MIN_DAYS} days of purchases (has ${days})` : undefined;
}

/** The learned model decides who spends. How much is spent in all is decided here. */
function levelOf(
  model: StandardModel,
  learned: LearnedModel | null,
  season: Season | null,
  buyers: readonly Buyer[],
): number {
  let standardTotal = 0;
  let learnedTotal = 0;
  for (const { now, horizonDays } of buyers) {
    const standard = standardForecast(model, now, horizonDays);
    standardTotal += standard.amount;
    learnedTotal += (learned ? learnedForecast(learned, now, standard) : standard).amount;
  }
  if (standardTotal === 0) return 1;
  const lift = learnedTotal / standardTotal;
  const carried = Math.max(1 / MAX_CARRIED, Math.min(MAX_CARRIED, lift));
  return (season ? carried + season.belief * (season.index - carried) : carried) / lift;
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
export function fitForecaster(buyers: readonly Buyer[]): AdjustedForecaster {
  const { horizonDays } = buyers[0];
  const day = buyers.reduce((newest, buyer) => Math.max(newest, buyer.day), buyers[0].day);
  const standard = fitStandard(buyers.map(({ now }) => now));
  const learned = fitLearned(standard, outcomesOf(buyers), horizonDays);
  const season = seasonOf(standard, buyers, horizonDays);
  const level = levelOf(standard, learned, season, buyers);
  const fitted = { ...standard, adjustment: { day, horizonDays, learned, season, level } };
  const broken = firstNotFinite(fitted, 'spend');
  if (broken) throw new FailedFit(`the fit to ${buyers.length} buyers left ${broken} not finite`);
  return fitted;
}
