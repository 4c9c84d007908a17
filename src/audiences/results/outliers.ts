// Winsorizes spend, so that one large order or refund cannot decide a result. The cap is a multiple of
// the fifth largest spend over all groups together, so it does not depend on who was held out, at most
// four customers are capped, and an effect that five or more customers share is left whole.

import { sum, sumOf } from '../../base/sum.js';
import { roundPrediction } from '../../forecast/spend-forecast.js';
import { type Arm, isSameArm, LARGEST_KEPT, type Stratum } from './measurement.js';
import type { Result } from './result.js';
import { addOutcome, type Sums } from './sums.js';

const CAP_MULTIPLE = 3;

export interface CappedArm extends Arm {
  /** The sums over all finished customers, with their spend capped. */
  sums: Sums;
  /** The total spend before capping. */
  spend: number;
}

export interface Capped {
  arms: CappedArm[];
  outliers: Result['outliers'];
}

export function capOutliers({ cells, largest }: Stratum): Capped {
  const cap =
    largest.length < LARGEST_KEPT ? null : CAP_MULTIPLE * Math.abs(largest[LARGEST_KEPT - 1].spent);
  const capped = (spent: number): number =>
    cap === null ? spent : Math.max(-cap, Math.min(cap, spent));
  const arms = cells.map(({ isControl, offer, sums: rest }) => {
    const own = largest.filter((outcome) => isSameArm(outcome, { isControl, offer }));
    const sums = { ...rest };
    for (const { expected, spent, hasBought } of own)
      addOutcome(sums, expected, capped(spent), hasBought);
    return { isControl, offer, sums, spend: rest.y + sumOf(own, ({ spent }) => spent) };
  });
  const cuts = largest.map(({ spent }) => Math.abs(spent - capped(spent))).filter((cut) => cut > 0);
  const outliers = {
    customers: cuts.length,
    spend: roundPrediction(sum(cuts)),
    cap: cap === null ? null : roundPrediction(cap),
  };
  return { arms, outliers };
}
