// Quantiles of a sample, with linear interpolation (type 7 of Hyndman and Fan, 1996).
//
//   const [median] = quantiles(values, [0.5]);

/** Missing values are left out. With none left, every quantile is 0. */
export function quantiles(values: Float64Array, shares: readonly number[]): number[] {
  // They sort last. A typed array's `filter` would take longer than the sort.
  const all = values.slice().sort();
  let count = all.length;
  while (count > 0 && Number.isNaN(all[count - 1])) count--;
  const sorted = all.subarray(0, count);
  return shares.map((share) => {
    if (sorted.length === 0) return 0;
    const at = share * (sorted.length - 1);
    const below = sorted[Math.floor(at)];
    return below + (at - Math.floor(at)) * (sorted[Math.ceil(at)] - below);
  });
}
