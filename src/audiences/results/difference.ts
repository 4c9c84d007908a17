// The difference between the treated and the control group's mean spend, after a regression on the
// spend that was forecast at entry. That removes much of the noise and none of the effect. Deng, Xu,
// Kohavi and Walker, "Improving the Sensitivity of Online Controlled Experiments by Utilizing
// Pre-Experiment Data" (CUPED, 2013). With no forecast it is the plain difference of the means.

import type { Sums } from './sums.js';

export interface Difference {
  estimate: number;
  /** The within-group regression slope of spend on the forecast. */
  slope: number;
  /** The variance of each group's adjusted mean, from that group alone. Their sum is Welch's variance. */
  treatedVariance: number;
  controlVariance: number;
  /** The estimate's variance, assuming that both groups have equal variance. */
  pooledVariance: number;
}

/** The sums of squares and products about a group's means. */
const centered = ({ customers, x, y, xx, xy, yy }: Sums) => ({
  xx: xx - (x * x) / customers,
  xy: xy - (x * y) / customers,
  yy: yy - (y * y) / customers,
});

/** Each group needs two customers or more. */
export function differenceOf(treated: Sums, control: Sums): Difference {
  const [n, m] = [treated.customers, control.customers];
  const [t, c] = [centered(treated), centered(control)];
  const hasForecast = t.xx + c.xx > 1e-9 * (treated.xx + control.xx);
  const slope = hasForecast ? (t.xy + c.xy) / (t.xx + c.xx) : 0;
  const gap = treated.x / n - control.x / m;
  const [treatedSquares, controlSquares] = [t, c].map(({ xx, xy, yy }) =>
    Math.max(0, yy - 2 * slope * xy + slope ** 2 * xx),
  );
  const residual = (treatedSquares + controlSquares) / (n + m - (hasForecast ? 3 : 2));
  return {
    estimate: treated.y / n - control.y / m - slope * gap,
    slope,
    treatedVariance: treatedSquares / (n - 1) / n,
    controlVariance: controlSquares / (m - 1) / m,
    pooledVariance: residual * (1 / n + 1 / m + (hasForecast ? gap ** 2 / (t.xx + c.xx) : 0)),
  };
}
