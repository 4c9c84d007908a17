// Quantiles of a sample, with linear interpolation (type 7 of Hyndman and Fan, 1996).
//
//   const [median] = quantiles(values, [0.5]);
import quickselect from 'quickselect';

const ascending = (a: number, b: number): number => a - b;

/** Missing values are left out. With none left, every quantile is 0. */
export function quantiles(values: Float64Array, shares: readonly number[]): number[] {
  const known: number[] = [];
  for (let i = 0; i < values.length; i++) if (!Number.isNaN(values[i])) known.push(values[i]);
  const last = known.length - 1;
  let before = 0;
  return shares.map((share) => {
    if (last < 0) return 0;
    const at = share * last;
    const rank = Math.floor(at);
    // This puts the value of that rank in its place, with the greater ones after it.
    quickselect(known, rank, rank < before ? 0 : before, last, ascending);
    before = rank;
    let above = known[Math.ceil(at)];
    for (let i = rank + 1; at > rank && i <= last; i++) above = Math.min(above, known[i]);
    return known[rank] + (at - rank) * (above - known[rank]);
  });
}
