// How much a customer spends on a purchase: their own mean, pulled towards the population's the
// fewer purchases it rests on. Fader, Hardie and Lee, "RFM and CLV: Using Iso-Value Curves for
// Customer Base Analysis" (Journal of Marketing Research, 2005).
//
//   const model = fitGammaGamma(histories);
//   expectedAmount(model, { count: 2, mean: 22.35 });
import { logGamma } from './log-gamma.js';
import { maximiseLikelihood } from './nelder-mead.js';

export interface GammaGamma {
  p: number;
  q: number;
  gamma: number;
}

export interface AmountHistory {
  count: number;
  mean: number;
}

/** A fit asks for it hundreds of times, so what the parameters do not touch is summed once. */
function logLikelihoodOf(histories: readonly AmountHistory[]): (model: GammaGamma) => number {
  const byCount = new Map<number, number[]>();
  for (const { count, mean } of histories)
    byCount
      .set(count, byCount.get(count) ?? [])
      .get(count)
      ?.push(mean);
  const groups = [...byCount].map(([count, means]) => ({
    count,
    totals: Float64Array.from(means, (mean) => mean * count),
    logMeans: means.reduce((sum, mean) => sum + Math.log(mean), 0),
  }));
  return ({ p, q, gamma }) => {
    const shared = q * Math.log(gamma) - logGamma(q);
    let total = 0;
    for (const { count, totals, logMeans } of groups) {
      const shape = p * count;
      const each = shared + logGamma(shape + q) - logGamma(shape) + shape * Math.log(count);
      total += totals.length * each + (shape - 1) * logMeans;
      total -= (shape + q) * sumOfLogs(totals, gamma);
    }
    return total;
  };
}

/** Of each value plus `shift`. The log of many factors is taken at once. */
function sumOfLogs(values: Float64Array, shift: number): number {
  let sum = 0;
  let product = 1;
  for (let i = 0; i < values.length; i++) {
    product *= shift + values[i];
    if (product < 1e200 && product > 1e-200) continue;
    sum += Math.log(product);
    product = 1;
  }
  return sum + Math.log(product);
}

/** Every history needs a positive count and mean. */
export function fitGammaGamma(histories: readonly AmountHistory[]): GammaGamma {
  // The population's mean is finite only for q above 1.
  const toModel = ([p, excess, gamma]: number[]): GammaGamma => ({ p, q: 1 + excess, gamma });
  const meanLog = histories.reduce((sum, { mean }) => sum + Math.log(mean), 0) / histories.length;
  const logLikelihood = logLikelihoodOf(histories);
  const mean = (at: number[]): number => logLikelihood(toModel(at)) / histories.length;
  return toModel(maximiseLikelihood(mean, [2, 2, Math.exp(meanLog)]));
}

export function expectedAmount({ p, q, gamma }: GammaGamma, history: AmountHistory): number {
  return (p * (gamma + history.count * history.mean)) / (p * history.count + q - 1);
}
