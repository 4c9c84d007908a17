// The check for sample ratio mismatch: whether the groups have the planned sizes. If they do not,
// customers were lost or added in a way that depends on their group, and the groups cannot be
// compared.

import { sumOf } from '../../base/sum.js';
import { roundPrediction } from '../../forecast/spend-forecast.js';
import { followsShares } from '../../math/sample-ratio.js';
import type { Arm, Stratum } from './measurement.js';
import type { Design, Result } from './result.js';

/** The probability that a valid measurement is ever flagged. */
const ALPHA = 0.001;

export function splitOf({ cells, largest }: Stratum, { holdout, offers }: Design): Result['split'] {
  const entered = (isIn: (arm: Arm) => boolean): number =>
    sumOf(cells.filter(isIn), ({ running, sums }) => running + sums.customers) +
    largest.filter(isIn).length;
  const [control, treated] = [entered((arm) => arm.isControl), entered((arm) => !arm.isControl)];
  const byOffer = Object.keys(offers).map((name) => entered(({ offer }) => offer === name));
  const evenly = byOffer.map(() => 1 / byOffer.length);
  const all = control + treated;
  return {
    heldOutShare: all === 0 ? null : roundPrediction(control / all),
    isAsPlanned:
      followsShares([control, treated], [holdout, 1 - holdout], ALPHA / 2) &&
      followsShares(byOffer, evenly, ALPHA / 2),
  };
}
