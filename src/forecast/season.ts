// Last year's season. One fixed group, those who had bought by a year ago, is followed through the
// year since, so neither the shop's growth nor who was in the data first can pass for a season.

import { sumOf } from '../base/sum.js';
import { type BaseModel, baseForecast, rhythmSayOf } from './base.js';
import type { Buyer } from './buyer.js';
import { meanOrder, totalSpend, YEAR_DAYS } from './buying-history.js';

const MIN_RETURNED = 30;
/** By how many standard errors an index must differ from 1. */
const ERRORS = 2;
/** A rhythm's orders over a whole year are only approximate, and so is an index that rests on them. */
const RHYTHM_ERROR = 0.05;
/** How far from an ordinary period a season is thought to be, before any data. */
export const SEASON_DEVIATION = 0.25;

export interface Season {
  /** Spend in the coming horizon, a year ago ÷ what it would have been without seasons. */
  index: number;
  /** From 0 to 1: less, the more the index rests on a few buyers. */
  belief: number;
}

/** One buyer's mean order, and what they spent and were expected to spend, from a year ago on. */
type Member = Record<'order' | 'seasonSpend' | 'yearSpend' | 'inSeason' | 'inYear', number>;

/** Null without a year of history. In `orders`, each buyer's spend is counted in their own mean orders. */
export function seasonsOf(
  model: BaseModel,
  buyers: readonly Buyer[],
): Record<'money' | 'orders', Season | null> {
  const { horizonDays } = buyers[0];
  const group = buyers.flatMap(({ now, yearAgo, seasonSpend }): Member[] => {
    if (!yearAgo || horizonDays >= YEAR_DAYS) return [];
    const yearSpend = now.repeats > yearAgo.repeats ? totalSpend(now) - totalSpend(yearAgo) : 0;
    const [inSeason, inYear] = [horizonDays, YEAR_DAYS].map(
      (days) => baseForecast(model, yearAgo, days).usualAmount,
    );
    return [{ order: meanOrder(now) || 1, seasonSpend, yearSpend, inSeason, inYear }];
  });
  const inOrders = group.map(({ order, seasonSpend, yearSpend, inSeason, inYear }) => ({
    order: 1,
    seasonSpend: seasonSpend / order,
    yearSpend: yearSpend / order,
    inSeason: inSeason / order,
    inYear: inYear / order,
  }));
  const doubt = rhythmSayOf(model) * RHYTHM_ERROR;
  return { money: seasonOf(group, doubt), orders: seasonOf(inOrders, doubt) };
}

function seasonOf(group: readonly Member[], doubt: number): Season | null {
  const returned = group.filter(({ yearSpend }) => yearSpend > 0);
  if (returned.length < MIN_RETURNED) return null;
  // Buyers leave, so even without seasons more of a year's spend comes early in it than late.
  const share = sumOf(group, ({ inSeason }) => inSeason) / sumOf(group, ({ inYear }) => inYear);
  const ordinary = share * returned.reduce((sum, { yearSpend }) => sum + yearSpend, 0);
  if (!(ordinary > 0)) return null;
  const index = returned.reduce((sum, { seasonSpend }) => sum + seasonSpend, 0) / ordinary;
  // The variance of a ratio of sums. An index near 0 would seem exact, so it counts as at least 1.
  const variance = returned.reduce(
    (sum, { seasonSpend, yearSpend }) =>
      sum + ((seasonSpend - Math.max(1, index) * share * yearSpend) / ordinary) ** 2,
    doubt ** 2,
  );
  // Most shops' quarters are much alike, so one that is within its noise of the ordinary counts for nothing.
  const clearness = Math.max(0, 1 - (ERRORS ** 2 * variance) / (index - 1) ** 2 || 0);
  return {
    index,
    belief: (clearness * SEASON_DEVIATION ** 2) / (SEASON_DEVIATION ** 2 + variance),
  };
}
