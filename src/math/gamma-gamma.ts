// How much a customer spends on a purchase: their own mean, pulled towards the population's the
// fewer purchases it rests on. Fader, Hardie and Lee, "RFM and CLV: Using Iso-Value Curves for
// Customer Base Analysis" (Journal of Marketing Research, 2005).
//
//   const model = fitGammaGamma(histories);
//   expectedAmount(model, { count: 2, mean: 22.35 });
import { maximiseLikelihood, type Objective } from './bfgs.js';
import { digamma, logGamma } from './log-gamma.js';

export interface GammaGamma {
  p: number;
  q: number;
  gamma: number;
}

export interface AmountHistory {
  count: number;
  mean: number;
}

/** Of p, q − 1 and gamma. A fit asks for it dozens of times, so what they do not touch is summed once. */
function logLikelihoodOf(histories: readonly AmountHistory[]): Objective {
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
  return ([p, excess, gamma]) => {
    const q = 1 + excess;
    const shared = q * Math.log(gamma) - logGamma(q);
    const ofQ = Math.log(gamma) - digamma(q);
    let value = 0;
    const gradient = [0, 0, 0];
    for (const { count, totals, logMeans } of groups) {
      const [size, shape] = [totals.length, p * count];
      const { logs, inverses } = sumsOver(totals, gamma);
      const each = shared + logGamma(shape + q) - logGamma(shape) + shape * Math.log(count);
      const ofBoth = size * digamma(shape + q) - logs;
      value += size * each + (shape - 1) * logMeans - (shape + q) * logs;
      gradient[0] += count * (ofBoth + size * (Math.log(count) - digamma(shape)) + logMeans);
      gradient[1] += ofBoth + size * ofQ;
      gradient[2] += (size * q) / gamma - (shape + q) * inverses;
    }
    return { value, gradient };
  };
}

/** Of each value plus `shift`. The log of many factors is taken at once. */
function sumsOver(values: Float64Array, shift: number): { logs: number; inverses: number } {
  let logs = 0;
  let inverses = 0;
  let product = 1;
  for (let i = 0; i < values.length; i++) {
    inverses += 1 / (shift + values[i]);
    product *= shift + values[i];
    if (product < 1e200 && product > 1e-200) continue;
    logs += Math.log(product);
    product = 1;
  }
  return { logs: logs + Math.log(product), inverses };
}

/** Every history needs a positive count and mean. */
export function fitGammaGamma(histories: readonly AmountHistory[]): GammaGamma {
  const meanLog = histories.reduce((sum, { mean }) => sum + Math.log(mean), 0) / histories.length;
  const [p, excess, gamma] = maximiseLikelihood(logLikelihoodOf(histories), histories.length, [
    2,
    2,
    Math.exp(meanLog),
  ]);
  // The population's mean is finite only for q above 1.
  return { p, q: 1 + excess, gamma };
}

export function expectedAmount({ p, q, gamma }: GammaGamma, history: AmountHistory): number {
  return (p * (gamma + history.count * history.mean)) / (p * history.count + q - 1);
}
