// How often a customer will buy: purchases come at a gamma-distributed rate, and after each repeat
// purchase the customer leaves with a beta-distributed chance. Fader, Hardie and Lee, "Counting
// Your Customers the Easy Way" (Marketing Science, 2005). Any one unit of time will do.
//
//   const model = fitBgNbd(histories);
//   expectedPurchases(model, { repeats: 2, lastRepeat: 30.43, age: 38.86 }, 39);
import { maximiseLikelihood, type Objective } from './bfgs.js';
import { digamma, logGamma } from './log-gamma.js';

export interface BgNbd {
  r: number;
  alpha: number;
  a: number;
  b: number;
}

/** The paper's x, t_x and T. Times count from the first purchase. */
export interface PurchaseHistory {
  repeats: number;
  lastRepeat: number;
  age: number;
}

const MAX_TERMS = 10_000;

/** The log of the odds that a customer has left. */
function logOddsLeft({ r, alpha, a, b }: BgNbd, history: PurchaseHistory): number {
  const { repeats, lastRepeat, age } = history;
  if (repeats === 0) return Number.NEGATIVE_INFINITY;
  const silence = Math.log((alpha + age) / (alpha + lastRepeat));
  return Math.log(a / (b + repeats - 1)) + (r + repeats) * silence;
}

/** The different histories that have one number of repeats. Times are places in a list of all times. */
interface Cohort {
  /** Where each history stands in the lists, by its two times. */
  places: Map<number, number>;
  ages: number[];
  lastRepeats: number[];
  sizes: number[];
}

/** By their numbers of repeats. In whole days, many customers have the same history. */
function cohortsOf(histories: readonly PurchaseHistory[]): {
  cohorts: Map<number, Cohort>;
  times: Float64Array;
} {
  const cohorts = new Map<number, Cohort>();
  const times = new Map<number, number>();
  const placeOf = (time: number): number => times.get(time) ?? times.set(time, times.size).size - 1;
  for (const history of histories) {
    let cohort = cohorts.get(history.repeats);
    if (!cohort) {
      cohort = { places: new Map(), ages: [], lastRepeats: [], sizes: [] };
      cohorts.set(history.repeats, cohort);
    }
    const age = placeOf(history.age);
    const lastRepeat = placeOf(history.lastRepeat);
    const key = age * 2 * histories.length + lastRepeat;
    const place = cohort.places.get(key);
    if (place !== undefined) cohort.sizes[place]++;
    else {
      cohort.places.set(key, cohort.sizes.push(1) - 1);
      cohort.ages.push(age);
      cohort.lastRepeats.push(lastRepeat);
    }
  }
  return { cohorts, times: Float64Array.from(times.keys()) };
}

/** Of r, alpha, a and b. A fit asks for it dozens of times, so each log is taken once for all who share its argument. */
function logLikelihoodOf(histories: readonly PurchaseHistory[]): Objective {
  const { cohorts, times } = cohortsOf(histories);
  return ([r, alpha, a, b]) => {
    const logs = times.map((time) => Math.log(alpha + time));
    const shared = r * Math.log(alpha) - logGamma(r) + logGamma(a + b) - logGamma(b);
    const [ofR, ofB, ofBoth] = [Math.log(alpha) - digamma(r), digamma(b), digamma(a + b)];
    let value = 0;
    const gradient = [0, 0, 0, 0];
    for (const [x, cohort] of cohorts) {
      const leaving = x > 0 ? Math.log(a / (b + x - 1)) : Number.NEGATIVE_INFINITY;
      const sums = sumsOver(cohort, times, logs, alpha, r + x, leaving);
      const { size, left } = sums;
      const staying = ofBoth - digamma(a + b + x);
      value +=
        size * (shared + logGamma(r + x) + logGamma(b + x) - logGamma(a + b + x)) + sums.value;
      gradient[0] += size * (ofR + digamma(r + x)) - sums.logExposure;
      gradient[1] += (size * r) / alpha - (r + x) * sums.inverseExposure;
      gradient[2] += size * staying + left / a;
      gradient[3] += size * (staying + digamma(b + x) - ofB) - (x > 0 ? left / (b + x - 1) : 0);
    }
    return { value, gradient };
  };
}

/**
 * The terms that depend on a customer's times. Their exposure is alpha plus their age or, if they
 * have left, plus the time of their last purchase. `left` is how many are expected to have left.
 */
function sumsOver(
  { ages, lastRepeats, sizes }: Cohort,
  times: Float64Array,
  logs: Float64Array,
  alpha: number,
  shape: number,
  leaving: number,
): Record<'size' | 'value' | 'left' | 'logExposure' | 'inverseExposure', number> {
  let size = 0;
  let value = 0;
  let left = 0;
  let logExposure = 0;
  let inverseExposure = 0;
  for (let i = 0; i < sizes.length; i++) {
    const logAge = logs[ages[i]];
    const silence = logAge - logs[lastRepeats[i]];
    const logOdds = leaving + shape * silence;
    const lesser = Math.exp(-Math.abs(logOdds));
    const hasLeft = (logOdds > 0 ? 1 : lesser) / (1 + lesser);
    size += sizes[i];
    value += sizes[i] * (Math.max(logOdds, 0) + Math.log(1 + lesser) - shape * logAge);
    left += sizes[i] * hasLeft;
    logExposure += sizes[i] * (logAge - hasLeft * silence);
    inverseExposure +=
      sizes[i] *
      ((1 - hasLeft) / (alpha + times[ages[i]]) + hasLeft / (alpha + times[lastRepeats[i]]));
  }
  return { size, value, left, logExposure, inverseExposure };
}

export function bgNbdLogLikelihood(
  { r, alpha, a, b }: BgNbd,
  histories: readonly PurchaseHistory[],
): number {
  return logLikelihoodOf(histories)([r, alpha, a, b]).value;
}

export function logLikelihoodOfOne(model: BgNbd, history: PurchaseHistory): number {
  const { r, alpha, a, b } = model;
  const x = history.repeats;
  const stayed = logGamma(b + x) - logGamma(b) + logGamma(a + b) - logGamma(a + b + x);
  const rate = r * Math.log(alpha) - (r + x) * Math.log(alpha + history.age);
  const odds = logOddsLeft(model, history);
  const silence = Math.max(odds, 0) + Math.log1p(Math.exp(-Math.abs(odds)));
  return stayed + rate + logGamma(r + x) - logGamma(r) + silence;
}

export function fitBgNbd(histories: readonly PurchaseHistory[]): BgNbd {
  const meanAge = histories.reduce((sum, { age }) => sum + age, 0) / histories.length;
  const [r, alpha, a, b] = maximiseLikelihood(logLikelihoodOf(histories), histories.length, [
    1,
    meanAge || 1,
    1,
    3,
  ]);
  return { r, alpha, a, b };
}

function chanceActive(model: BgNbd, history: PurchaseHistory): number {
  return 1 / (1 + Math.exp(logOddsLeft(model, history)));
}

/** The log of the chance that an active customer buys nothing within the horizon. */
function logChanceOfNone(model: BgNbd, history: PurchaseHistory, horizon: number): number {
  return -(model.r + history.repeats) * Math.log1p(horizon / (model.alpha + history.age));
}

export function chanceOfPurchase(model: BgNbd, history: PurchaseHistory, horizon: number): number {
  return chanceActive(model, history) * -Math.expm1(logChanceOfNone(model, history, horizon));
}

/** The median wait for the next purchase, given that it comes within the horizon. */
export function medianWait(model: BgNbd, history: PurchaseHistory, horizon: number): number {
  const half = -Math.expm1(logChanceOfNone(model, history, horizon)) / 2;
  return (model.alpha + history.age) * Math.expm1(-Math.log1p(-half) / (model.r + history.repeats));
}

/**
 * The paper's closed form divides by a − 1 and overflows for frequent buyers. This is the same
 * quantity as a sum of positive terms: the n-th purchase happens if at least n would come (a
 * negative binomial tail) and the customer stays after each of the n − 1 before it.
 */
export function expectedPurchases(model: BgNbd, history: PurchaseHistory, horizon: number): number {
  const { r, alpha, a, b } = model;
  const x = history.repeats;
  const z = horizon / (alpha + history.age + horizon);
  let exactly = Math.exp(logChanceOfNone(model, history, horizon));
  let atLeast = 1;
  let stays = 1;
  let total = 0;
  for (let n = 0; n < MAX_TERMS; n++) {
    atLeast -= exactly;
    const term = atLeast * stays;
    if (term < 1e-9) break;
    total += term;
    exactly *= (z * (r + x + n)) / (n + 1);
    stays *= (b + x + n) / (a + b + x + n);
  }
  return chanceActive(model, history) * total;
}
