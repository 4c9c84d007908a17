// The rhythm and the corrections decide who buys and spends. How much they do in all is decided here:
// it is what the plainest sound model says, until the data gives a clear reason to say otherwise.
import { sumOf } from '../base/sum.js';
import { type BaseModel, baseForecast, rhythmSayOf } from './base.js';
import type { Buyer } from './buyer.js';
import { type Adjustment, tiltShareOf } from './forecaster.js';
import { type Season, seasonsOf } from './season.js';
import type { Expectation } from './standard.js';

/** A busy horizon is as often a season that ends as a trend that lasts: carry little of it on. */
const MOST_CARRIED = 0.08;
const MOST_RATE_FACTOR = 20;
const MOST_TILT = 0.3;

const within = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));

const chanceAt = (factor: number, { buyProbability }: Expectation): number =>
  1 - (1 - buyProbability) ** factor;

/** The factor on everyone's rate of buying at which so many are expected to buy. */
function rateFactorFor(buyers: number, forecasts: readonly Expectation[]): number {
  let [low, high] = [1 / MOST_RATE_FACTOR, MOST_RATE_FACTOR];
  while (high > 1.001 * low) {
    const middle = Math.sqrt(low * high);
    if (sumOf(forecasts, (each) => chanceAt(middle, each)) < buyers) low = middle;
    else high = middle;
  }
  return Math.sqrt(low * high);
}

/** BG/NBD, with as much of Gamma-Gamma as is sound, and as much of a rhythm as is plain to see. */
function plainForecasts(
  model: BaseModel,
  buyers: readonly Buyer[],
  bases: readonly Expectation[],
): Expectation[] {
  const { seasonal, standardShare = 0 } = model;
  const say = rhythmSayOf(model);
  const plain = {
    ...model,
    rhythm: null,
    standardShare: seasonal ? standardShare : 2 * standardShare,
  };
  return buyers.map(({ now, horizonDays }, i) => {
    const { amount, buyProbability } = say < 1 ? baseForecast(plain, now, horizonDays) : bases[i];
    return {
      amount: amount + say * (bases[i].amount - amount),
      buyProbability: buyProbability + say * (bases[i].buyProbability - buyProbability),
    };
  });
}

const withSeason = (factor: number, season: Season | null): number =>
  season ? factor + season.belief * (season.index - factor) : factor;

/** `maturity` is how much matured forecasts can tell, from 0 to 1. */
export function levelsOf(
  model: BaseModel,
  buyers: readonly Buyer[],
  { bases, corrected }: Record<'bases' | 'corrected', readonly Expectation[]>,
  maturity: number,
): Pick<Adjustment, 'level' | 'tilt' | 'buyingLevel' | 'season'> {
  const plain = plainForecasts(model, buyers, bases);
  const { money, orders } = seasonsOf(model, buyers);
  const buying = sumOf(plain, (each) => chanceAt(withSeason(1, orders), each));
  const levels = {
    season: money,
    level: 1,
    tilt: 0,
    buyingLevel: rateFactorFor(buying, corrected),
  };
  const [own, usual] = [corrected, plain].map((all) => sumOf(all, ({ amount }) => amount));
  if (!(own > 0 && usual > 0)) return levels;
  // With a season given or seen, a busy horizon is mostly a month whose weight was a little off.
  const most = model.seasonal || money ? 1 : 1 + MOST_CARRIED * maturity;
  const carried = within(own / usual, 1 / most, most);
  const tilted = corrected.reduce(
    (sum, { amount }, i) => sum + amount * tiltShareOf(buyers[i].now),
    0,
  );
  const tilt = within((carried * usual - own) / tilted, -MOST_TILT, MOST_TILT);
  return { ...levels, tilt, level: (withSeason(carried, money) * usual) / (own + tilt * tilted) };
}
