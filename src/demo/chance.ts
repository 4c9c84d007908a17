import type { Random } from '../base/random.js';

export function logNormal(median: number, spread: number, random: Random): number {
  const normal = Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return median * Math.exp(spread * normal);
}

/** Draws from a Poisson distribution with this mean. */
export function poisson(mean: number, random: Random): number {
  let count = -1;
  for (let time = 0; time <= mean; count++) time -= Math.log(1 - random());
  return count;
}

/** With `skew` above 1, early entries are picked more often. */
export function pick<Entry>(entries: readonly Entry[], random: Random, skew = 1): Entry {
  return entries[Math.floor(random() ** skew * entries.length)];
}
