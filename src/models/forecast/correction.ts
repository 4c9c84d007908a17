// A regression that corrects one figure of the standard forecast, and how far it is to be trusted.
import {
  type Family,
  fitGlm,
  type GlmExample,
  type GlmInput,
  linearTerm,
} from '../../learning/supervised/glm.js';

const FOLDS = 5;
/** Held-out buyers share one period, so they cannot show that the next will be like it. */
const TRUSTS = [0, 0.2, 0.4, 0.6, 0.8];

export interface Correction {
  weights: number[];
  /** Its share of the forecast. The standard has the rest. */
  trust: number;
}

function mix(family: Family, offset: number, term: number, trust: number): number {
  return (1 - trust) * family.mean(offset) + trust * family.mean(term);
}

/** The input's offset is the standard forecast, on the scale of the linear term. */
export function corrected(family: Family, { weights, trust }: Correction, input: GlmInput): number {
  return mix(family, input.offset, linearTerm(weights, input), trust);
}

/** Also gives each example's forecast by a regression that had not seen it. */
export function fitCorrection(
  family: Family,
  examples: readonly GlmExample[],
  ridge: number,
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
    const loss = examples.reduce(
      (sum, { target }, i) => sum + family.loss(family.link(heldOut[i]), target),
      0,
    );
    return { trust, heldOut, loss };
  });
  const { trust, heldOut } = trials.reduce((best, next) => (next.loss < best.loss ? next : best));
  return { correction: { weights, trust }, heldOut };
}
