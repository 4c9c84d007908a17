// The buying models ask for ln Γ of a parameter plus a count of purchases, for one customer after
// another. Few counts differ, so the latest results are kept in a direct-mapped cache.
const SLOT_BITS = 12;
/** In each slot, an argument and then its result. */
const cache = new Float64Array(2 << SLOT_BITS).fill(Number.NaN);

/** ln Γ(x) for x > 0. */
export function logGamma(x: number): number {
  const at = 2 * (Math.imul(x * 65_536, 0x9e3779b1) >>> (32 - SLOT_BITS));
  if (cache[at] !== x) {
    cache[at] = x;
    cache[at + 1] = byStirling(x);
  }
  return cache[at + 1];
}

/** Stirling's series, after Γ(x + 1) = x Γ(x) has carried x past 10. */
function byStirling(x: number): number {
  let z = x;
  let product = 1;
  for (; z < 10; z++) product *= z;
  const r = 1 / (z * z);
  const series = (1 / 12 - r * (1 / 360 - r * (1 / 1260 - r * (1 / 1680 - r / 1188)))) / z;
  return (z - 0.5) * Math.log(z) - z + Math.log(Math.sqrt(2 * Math.PI) / product) + series;
}

/** The derivative of ln Γ(x), for x > 0: that of the series above. */
export function digamma(x: number): number {
  let z = x;
  let shift = 0;
  for (; z < 10; z++) shift += 1 / z;
  const r = 1 / (z * z);
  const series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r / 132))));
  return Math.log(z) - 0.5 / z - series - shift;
}
