// Poisson and logistic regression: generalised linear models with a ridge penalty, fitted by
// Newton's method. Nelder and Wedderburn, "Generalized Linear Models" (1972). The Poisson fit needs
// only a target that is not negative, so it serves for money as well as for counts.
//
//   const weights = fitGlm(POISSON, examples, 1);
//   POISSON.mean(linearTerm(weights, example));

const MAX_STEPS = 30;
const MAX_HALVINGS = 30;
/** For each example. Newton's method converges quadratically, so after a step that gains this, about 1e-8 is left. */
const TOLERANCE = 1e-4;

export interface Family {
  mean(term: number): number;
  /** The inverse of `mean`. */
  link(mean: number): number;
  variance(mean: number): number;
  /** The negative log-likelihood, up to what does not depend on the linear term. */
  loss(term: number, target: number): number;
}

export const POISSON: Family = {
  mean: Math.exp,
  link: Math.log,
  variance: (mean) => mean,
  loss: (term, target) => Math.exp(term) - target * term,
};

export const LOGISTIC: Family = {
  mean: (term) => 1 / (1 + Math.exp(-term)),
  link: (mean) => Math.log(mean / (1 - mean)),
  variance: (mean) => mean * (1 - mean),
  loss: (term, target) => Math.max(term, 0) + Math.log1p(Math.exp(-Math.abs(term))) - target * term,
};

export interface GlmInput {
  /** Make one of them a constant 1 for an intercept. */
  features: readonly number[];
  /** Added to the linear term as it is, so it is what the penalty pulls the fit towards. */
  offset: number;
}

export interface GlmExample extends GlmInput {
  target: number;
}

export function linearTerm(weights: readonly number[], { features, offset }: GlmInput): number {
  let term = offset;
  for (let i = 0; i < weights.length; i++) term += weights[i] * features[i];
  return term;
}

/** Solves a positive definite system from its lower triangle, which Cholesky's factor replaces. */
export function solve(lower: Float64Array[], right: readonly number[]): number[] {
  const x = [...right];
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = lower[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i][k] * lower[j][k];
      lower[i][j] = i === j ? Math.sqrt(rest) : rest / lower[j][j];
    }
    for (let k = 0; k < i; k++) x[i] -= lower[i][k] * x[k];
    x[i] /= lower[i][i];
  }
  for (let i = x.length - 1; i >= 0; i--) {
    for (let k = i + 1; k < x.length; k++) x[i] -= lower[k][i] * x[k];
    x[i] /= lower[i][i];
  }
  return x;
}

function newtonStep(
  family: Family,
  examples: readonly GlmExample[],
  ridge: number,
  weights: readonly number[],
): number[] {
  const slope = weights.map((weight) => -ridge * weight);
  const curvature = weights.map((_, i) => new Float64Array(i + 1).fill(ridge, i));
  for (const example of examples) {
    const { features, target } = example;
    const mean = family.mean(linearTerm(weights, example));
    const variance = family.variance(mean);
    for (let i = 0; i < weights.length; i++) {
      slope[i] += (target - mean) * features[i];
      const row = curvature[i];
      const scaled = variance * features[i];
      for (let j = 0; j <= i; j++) row[j] += scaled * features[j];
    }
  }
  return solve(curvature, slope);
}

/** Minimises the summed loss plus `ridge` × half the squared weights. `ridge` must be above 0. */
export function fitGlm(
  family: Family,
  examples: readonly GlmExample[],
  ridge: number,
  start: readonly number[] = examples[0].features.map(() => 0),
): number[] {
  const costOf = (at: readonly number[]): number => {
    let cost = at.reduce((sum, weight) => sum + (ridge * weight ** 2) / 2, 0);
    for (const example of examples) cost += family.loss(linearTerm(at, example), example.target);
    return cost;
  };
  let weights = [...start];
  let cost = costOf(weights);
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const step = newtonStep(family, examples, ridge, weights);
    let gain = 0;
    // Far from the optimum a whole step can overshoot. A cost that is NaN is no gain either.
    for (let halvings = 0; halvings < MAX_HALVINGS; halvings++) {
      const next = weights.map((weight, i) => weight + step[i] / 2 ** halvings);
      gain = cost - costOf(next);
      if (!(gain >= 0)) continue;
      weights = next;
      cost -= gain;
      break;
    }
    if (!(gain > TOLERANCE * examples.length)) break;
  }
  return weights;
}
