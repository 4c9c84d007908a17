// A regression that corrects one figure of the base forecast, and how far it is to be trusted.
import { type Family, fitGlm, type GlmExample, linearTerm } from '../math/supervised/glm.js';

const FOLDS = 5;
/** Held-out buyers share one period, so they cannot show that the next will be like it. */
const TRUSTS = [0, 0.2, 0.4, 0.6, 0.8];

export interface Correction {
  weights: number[];
  /** Its share of the forecast. The base has the rest. */
  trust: number;
}

export interface Caution {
  ridge: number;
  /** By how many standard errors it must beat the base on held-out buyers, to be used at all. */
  errors: number;
}

/** `offset` is the base forecast, on the scale of the linear term. */
export function mix(family: Family, offset: number, term: number, trust: number): number {
  return (1 - trust) * family.mean(offset) + trust * family.mean(term);
}

/** Whether the losses are lower by so many standard errors. */
function isClearlyBetter(
  losses: readonly number[],
  others: readonly number[],
  errors: number,
): boolean {
  const gains = losses.map((loss, i) => others[i] - loss);
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  const variance = gains.reduce((sum, gain) => sum + (gain - total / gains.length) ** 2, 0);
  return total > errors * Math.sqrt(variance);
}

/** Also gives each example's forecast by a regression that had not seen it. */
export function fitCorrection(
  family: Family,
  examples: readonly GlmExample[],
  { ridge, errors }: Caution,
  maxTrust: number,
): { correction: Correction; heldOut: number[] } {
  const weights = fitGlm(family, examples, ridge);
  const byFold = Array.from({ length: FOLDS }, (_, fold) => {
    const others = examples.filter((_, i) => i % FOLDS !== fold);
    return fitGlm(family, others, ridge, weights);
  });
  const terms = examples.map((example, i) => linearTerm(byFold[i % FOLDS], example));
  const trials = TRUSTS.map((share) => {
    const trust = share * maxTrust;
    const heldOut = examples.map(({ offset }, i) => mix(family, offset, terms[i], trust));
    const losses = examples.map(({ target }, i) => family.loss(family.link(heldOut[i]), target));
    return { trust, heldOut, losses, loss: losses.reduce((sum, loss) => sum + loss, 0) };
  });
  const best = trials.reduce((least, next) => (next.loss < least.loss ? next : least));
  const { trust, heldOut } = isClearlyBetter(best.losses, trials[0].losses, errors)
    ? best
    : trials[0];
  return { correction: { weights, trust }, heldOut };
}
