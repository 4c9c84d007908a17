// The 10th and 90th percentiles of spend. A buyer spends nothing, or else a multiple of what they
// are expected to spend if they buy; the multiples are those that held-out buyers showed.
import type { Outcome } from './buyer.js';
import { SEASON_DEVIATION } from './season.js';
import type { Expectation } from './standard.js';

const STEPS = 20;
const MIN_MULTIPLES = 30;
/** Likely buyers order several times, so their spend varies less. */
const BANDS = [0.5, 0.9, 1];
/**
 * Held-out buyers share one period, and the next may be slower or busier for all of them. These
 * three factors, taken as equally likely, have the deviation of a season.
 */
const PERIODS = [-1, 0, 1].map((side) => Math.exp(side * Math.sqrt(1.5) * SEASON_DEVIATION));

export interface Spread {
  /** It serves the buy probabilities up to this one that no earlier spread serves. */
  upTo: number;
  /** The multiple at the 0th, 5th, … 95th percentile. */
  multiples: number[];
}

const LEVELS = Array.from({ length: STEPS }, (_, step) => step / STEPS);
/** With nothing learned: the exponential, which assumes least of an amount with a known mean. */
const EXPONENTIAL = LEVELS.map((level) => -Math.log1p(-level));

/** Needs at least one outcome with a purchase. */
export function fitSpreads(
  forecasts: readonly Expectation[],
  outcomes: readonly Outcome[],
): Spread[] {
  const seen = forecasts.flatMap(({ amount, buyProbability }, i) => {
    const { bought, spent } = outcomes[i];
    return bought ? { buyProbability, multiple: (spent * buyProbability) / amount } : [];
  });
  return BANDS.map((upTo, band) => {
    const from = BANDS[band - 1] ?? 0;
    const own = seen.filter(
      ({ buyProbability }) => buyProbability > from && buyProbability <= upTo,
    );
    const sorted = Float64Array.from(
      (own.length >= MIN_MULTIPLES ? own : seen).flatMap(({ multiple }) =>
        PERIODS.map((period) => period * multiple),
      ),
    ).sort();
    return { upTo, multiples: LEVELS.map((level) => sorted[Math.floor(level * sorted.length)]) };
  });
}

export function intervalOf(
  { amount, buyProbability }: Expectation,
  spreads: readonly Spread[] = [],
): { low: number; high: number } {
  let band = 0;
  while (band < spreads.length && buyProbability > spreads[band].upTo) band++;
  const multiples = band < spreads.length ? spreads[band].multiples : EXPONENTIAL;
  return {
    low: exceededWith(0.9, amount, buyProbability, multiples),
    high: exceededWith(0.1, amount, buyProbability, multiples),
  };
}

function exceededWith(
  chance: number,
  amount: number,
  buyProbability: number,
  multiples: readonly number[],
): number {
  if (buyProbability <= chance) return 0;
  const at = STEPS * (1 - chance / buyProbability);
  const step = Math.floor(at);
  const multiple = multiples[step] + (at - step) * (multiples[step + 1] - multiples[step]);
  return (multiple * amount) / buyProbability;
}
