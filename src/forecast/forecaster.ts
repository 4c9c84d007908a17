// One buyer's forecast: the base, then what was learned, then the level of the coming period.

import type { Outlook } from '../math/rhythm.js';
import { type BaseModel, baseForecast, nextOrderOf } from './base.js';
import { type BuyingHistory, daysSilent, YEAR_DAYS } from './buying-history.js';
import { intervalOf } from './interval.js';
import { type LearnedModel, learnedForecast } from './learned.js';
import type { Season } from './season.js';
import type { Expectation } from './standard.js';

/** What Shoal adds to the base. It holds for one horizon only. */
export interface Adjustment {
  /** The day of the fit, counted from 1970-01-01. */
  day: number;
  horizonDays: number;
  learned: LearnedModel | null;
  season: Season | null;
  /** Multiplies every buyer's amount. */
  level: number;
  /** A further change of the amount, as a share, that falls most on those with few orders. */
  tilt?: number;
  /** Multiplies every buyer's rate of buying. */
  buyingLevel: number;
}

export interface Forecaster extends BaseModel {
  /** Without one, the forecast is the base. */
  adjustment?: Adjustment | null;
}

export interface AdjustedForecaster extends Forecaster {
  adjustment: Adjustment;
}

export interface SpendForecast extends Expectation {
  low: number;
  high: number;
  outlook?: Outlook;
}

/**
 * BG/NBD lets nobody leave before a second purchase, so among regulars it waits for ever for
 * someone who came once. Past a year of silence, the odds are at most the horizon to the excess.
 */
function greatestChance(history: BuyingHistory, horizonDays: number): number {
  return horizonDays / (horizonDays + Math.max(0, daysSilent(history) - YEAR_DAYS));
}

/** With this many repeat orders, a buyer's own record counts as much as what is assumed of the shop. */
const TELLING_REPEATS = 3;

export const tiltShareOf = ({ repeats }: BuyingHistory): number =>
  TELLING_REPEATS / (TELLING_REPEATS + repeats);

export function forecastSpend(
  model: Forecaster,
  history: BuyingHistory,
  horizonDays: number,
): SpendForecast {
  if (history.isRefunded) return { amount: 0, buyProbability: 0, low: 0, high: 0 };
  const adjustment = model.adjustment?.horizonDays === horizonDays ? model.adjustment : undefined;
  const learned = adjustment?.learned;
  const level = adjustment?.level ?? 1;
  const base = baseForecast(model, history, horizonDays);
  const expected = learned ? learnedForecast(learned, history, base) : base;
  const chance = 1 - (1 - expected.buyProbability) ** (adjustment?.buyingLevel ?? 1);
  const buyProbability = Math.min(chance, greatestChance(history, horizonDays));
  const factor = level * (1 + (adjustment?.tilt ?? 0) * tiltShareOf(history));
  const amount = chance > 0 ? (factor * expected.amount * buyProbability) / chance : 0;
  const { low, high } = intervalOf({ amount, buyProbability }, learned?.spreads);
  return { amount, buyProbability, low, high, outlook: base.outlook };
}

/** The median wait for an order that comes within a year. Null if more likely none does. */
export function daysToNextOrder(
  model: BaseModel,
  history: BuyingHistory,
  { buyProbability, outlook }: Pick<SpendForecast, 'buyProbability' | 'outlook'>,
  horizonDays: number,
): number | null {
  if (history.isRefunded) return null;
  const next = nextOrderOf(model, history, outlook);
  const withinYear = Math.min(next.chance, greatestChance(history, YEAR_DAYS));
  if (Math.max(withinYear, buyProbability) < 0.5) return null;
  // The wait is the base's. It may not promise more for the horizon than the corrected chance.
  const soonest = buyProbability < withinYear / 2 ? horizonDays + 1 : 1;
  return Math.max(soonest, next.days());
}
