// How each item has been selling in the sample, and whether it still sells.
import type { SampledPurchases } from './purchase-history.js';

/** No model names an item that fewer of the sampled customers have bought. */
export const MIN_BUYERS = 5;
/** An item that nobody has bought for this long has stopped selling. */
export const SELLING_DAYS = 30;
/** It has stopped sooner if it has been unsold for a week in which its former pace gives 12 purchases. */
const [MIN_SILENT_DAYS, MISSED_PURCHASES] = [7, 12];

/** The columns of an item's counts. `AGE` is the days since its first sale, and `SELLS` is 0 or 1. */
export const [BUYERS, REPEATERS, PURCHASES, AGE, SELLS] = [0, 1, 2, 3, 4];
/** Buyers, each faded by the age of their last purchase, with a half-life of so many days. */
export const [FADED_2, FADED_5, FADED_20, FADED_60] = [5, 6, 7, 8];
/** The same, by the age of their first purchase. */
export const FIRST_TIME_20 = 9;
export const COUNT_COLUMNS = 10;

export const fade = (days: number, halfLife: number): number => 2 ** (-days / halfLife);

/** A row of `COUNT_COLUMNS` for each of `itemCount` items. No purchase may be after `today`. */
export function countItemSales(
  customers: readonly SampledPurchases[],
  itemCount: number,
  today: number,
): Float64Array {
  const counts = new Float64Array(itemCount * COUNT_COLUMNS);
  const lastBuyer = new Int32Array(itemCount).fill(-1);
  const times = new Int32Array(itemCount);
  const firstTimeWeight = new Float64Array(itemCount);
  const silentDays = new Float64Array(itemCount).fill(Number.POSITIVE_INFINITY);
  for (const [buyer, { items, days }] of customers.entries()) {
    let [faded2, faded5, faded20, faded60] = [0, 0, 0, 0];
    for (let i = 0; i < items.length; i++) {
      const item = items[i];
      const age = today - days[i];
      const at = item * COUNT_COLUMNS;
      if (days[i] !== days[i - 1])
        [faded2, faded5, faded20, faded60] = [
          fade(age, 2),
          fade(age, 5),
          fade(age, 20),
          fade(age, 60),
        ];
      if (lastBuyer[item] !== buyer) {
        lastBuyer[item] = buyer;
        times[item] = firstTimeWeight[item] = 0;
        counts[at + BUYERS]++;
        counts[at + FADED_2] += faded2;
        counts[at + FADED_5] += faded5;
        counts[at + FADED_60] += faded60;
        counts[at + FADED_20] += faded20;
        silentDays[item] = Math.min(silentDays[item], age);
      }
      if (++times[item] === 2) counts[at + REPEATERS]++;
      counts[at + PURCHASES]++;
      if (age > counts[at + AGE]) counts[at + AGE] = age;
      // The buyer's earliest purchase comes last, and replaces the weight of their later ones.
      counts[at + FIRST_TIME_20] += faded20 - firstTimeWeight[item];
      firstTimeWeight[item] = faded20;
    }
  }
  for (const [item, sells] of stillSelling(customers, silentDays, today).entries())
    counts[item * COUNT_COLUMNS + SELLS] = sells;
  return counts;
}

/** An item's pace is its share of all purchases, so a holiday or a closure stops no item. */
function stillSelling(
  customers: readonly SampledPurchases[],
  silentDays: Float64Array,
  today: number,
): Float64Array {
  const shopByAge = new Float64Array(2 * SELLING_DAYS);
  const beforeSilence = new Float64Array(silentDays.length);
  for (const { items, days } of customers)
    for (let i = 0; i < items.length && today - days[i] < shopByAge.length; i++) {
      shopByAge[today - days[i]]++;
      if (today - days[i] < silentDays[items[i]] + SELLING_DAYS) beforeSilence[items[i]]++;
    }
  const shopSince = [0];
  for (const [age, count] of shopByAge.entries()) shopSince.push(shopSince[age] + count);
  return silentDays.map((silent, item) => {
    if (silent < MIN_SILENT_DAYS || silent >= SELLING_DAYS) return Number(silent < SELLING_DAYS);
    const pace = beforeSilence[item] / (shopSince[silent + SELLING_DAYS] - shopSince[silent]);
    return Number(pace * shopSince[silent] < MISSED_PURCHASES);
  });
}
