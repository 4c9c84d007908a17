// Customers who buy at regular gaps, among others who buy at random. A regular's gaps are Erlang-k
// around their own pace, and they may leave after any purchase: the MBG/CNBD-k of Reutterer, Platzer
// and Schröder, "Leveraging Purchase Regularity for Predicting Customer Behavior the Easy Way" (2021).
// As in Platzer and Reutterer, "Ticking Away the Moments" (2016), k differs between customers, here
// over a few values. Time is in whole days.
//
//   const outlook = new Outlook(fitRhythm(histories), { repeats: 9, lastRepeat: 63, age: 84, logGaps: 17.5 });
//   outlook.chanceWithin(90);
import { type BgNbd, logLikelihoodOfOne, type PurchaseHistory } from './bg-nbd.js';
import { logGamma } from './log-gamma.js';

export interface TimedHistory extends PurchaseHistory {
  /** The sum of the logs of the gaps between purchases. */
  logGaps: number;
}

/** A share of the customers, whose gaps vary by 1 ÷ √k of their mean. */
export interface Regularity {
  k: number;
  share: number;
}

export interface Rhythm {
  /** Of those who are in none of `regularities`. */
  purchases: BgNbd;
  /** `r` and `alpha` are of the pace, which is one over the mean gap. */
  regular: BgNbd;
  regularities: Regularity[];
  /** The log-likelihood that regularity gains, for each customer with two gaps or more. */
  gain: number;
}

/** A kind that is less likely than this is not worth its sums. */
const NEGLIGIBLE = 1e-3;
/**
 * The chance that the present gap is a break, such as a holiday, of two gaps on average. Without it,
 * one missed week would make a weekly shopper a lost one.
 */
const BREAKS = 0.05;

/**
 * How much likelier the gaps are with regularity k than at random, given their number and their sum.
 * So it owes nothing to a customer's pace, or to their leaving. At random, every way to cut the days
 * is as likely as any other; with k, the gaps' shares are Dirichlet.
 */
export function logEvidence(k: number, { repeats: x, lastRepeat, logGaps }: TimedHistory): number {
  if (x < 2) return 0;
  const logDays = Math.log(lastRepeat);
  const dirichlet =
    logGamma(k * x) - x * logGamma(k) + (k - 1) * (logGaps - x * logDays) - (x - 1) * logDays;
  const ways = logGamma(lastRepeat) - logGamma(x) - logGamma(lastRepeat - x + 1);
  // The density stands for the chance of whole days, which cannot pass 1.
  return Math.min(0, dirichlet) + ways;
}

/** One customer, if they are a regular with one k. */
export class Regular {
  /** What is known of the rate of the k stages that make a gap. */
  readonly #shape: number;
  readonly #exposure: number;
  readonly #leaving: number;
  /** The chance of a silence this long: they have left, or the next purchase is still to come. */
  readonly #silent: number;
  readonly #stillToCome: number;
  readonly #silence: number;

  constructor(
    private readonly model: BgNbd,
    private readonly k: number,
    private readonly history: PurchaseHistory,
  ) {
    const { r, alpha, a, b } = model;
    const { repeats, lastRepeat, age } = history;
    this.#shape = r + k * repeats;
    this.#exposure = alpha / k + lastRepeat;
    this.#leaving = a / (a + b + repeats);
    // A gap of whole days stands for all within half a day of it.
    this.#silence = age - lastRepeat + 0.5;
    this.#stillToCome = this.#gapOver(this.#silence);
    this.#silent = this.#leaving + (1 - this.#leaving) * this.#stillToCome;
  }

  /** Of the number of purchases, the last one's time and the silence, on the scale of BG/NBD's. */
  get logLikelihood(): number {
    const { model, k } = this;
    const { r, alpha, a, b } = model;
    const { repeats: x, lastRepeat } = this.history;
    if (x === 0) return Math.log(this.#silent);
    const stayed = logGamma(b + x) - logGamma(b) + logGamma(a + b) - logGamma(a + b + x);
    const pace =
      r * Math.log(alpha / k) -
      this.#shape * Math.log(this.#exposure) +
      logGamma(this.#shape) -
      logGamma(r);
    const span = (k - 1) * x * Math.log(lastRepeat) - logGamma(k * x) + logGamma(x);
    return stayed + pace + span + Math.log(this.#silent);
  }

  chanceWithin(days: number): number {
    const comes = this.#stillToCome - this.#gapOver(this.#silence + days);
    return ((1 - this.#leaving) * Math.max(0, comes)) / this.#silent;
  }

  /** The first purchase is followed in steps. Later ones come at the mean gap, as a renewal process's do. */
  expectedWithin(days: number): number {
    const { k, model, history } = this;
    const pace = this.#shape / (k * this.#exposure);
    const stays = 1 - model.a / (model.a + model.b + history.repeats + 1);
    let total = 0;
    let before = 0;
    for (let step = 1; step <= STEPS.length; step++) {
      const from = days * (STEPS[step - 2] ?? 0);
      const to = days * STEPS[step - 1];
      const chance = this.chanceWithin(to);
      const later = Math.max(0, pace * (days - (from + to) / 2) - (k - 1) / (2 * k));
      total += (chance - before) * (1 + (stays * (1 - stays ** later)) / (1 - stays));
      before = chance;
    }
    return total;
  }

  /** The chance that a gap is longer. In rhythm, fewer than k stages have passed: a negative binomial. */
  #gapOver(days: number): number {
    const z = days / (this.#exposure + days);
    let term = Math.exp(-this.#shape * Math.log1p(days / this.#exposure));
    let total = term;
    for (let stage = 1; stage < this.k && term > 0; stage++) {
      term *= (z * (this.#shape + stage - 1)) / stage;
      total += term;
    }
    const gaps = (days * this.#shape) / (this.k * this.#exposure);
    return total + BREAKS * (Math.exp(-gaps) * (1 + gaps) - total);
  }
}

/** Shares of a horizon. Most first purchases come early in it. */
const STEPS = [0.06, 0.2, 0.5, 1];

/** The chance that a customer is a random buyer, and then that they are of each regularity. */
export function kindsOf(rhythm: Rhythm, history: TimedHistory): number[] {
  const { purchases, regular, regularities } = rhythm;
  const rest = regularities.reduce((left, { share }) => left - share, 1);
  const logs = [Math.log(Math.max(rest, NEGLIGIBLE)) + logLikelihoodOfOne(purchases, history)];
  for (const { k, share } of regularities) {
    const own = new Regular(regular, k, history).logLikelihood;
    logs.push(Math.log(share) + logEvidence(k, history) + own);
  }
  const most = Math.max(...logs);
  const odds = logs.map((log) => Math.exp(log - most));
  const total = odds.reduce((sum, each) => sum + each);
  return odds.map((each) => each / total);
}

/** What a customer will do as a regular. Each figure is already weighted by the chance that they are one. */
export class Outlook {
  /** The chance that they buy at random. */
  readonly random: number = 1;
  readonly #kinds: { regular: Regular; chance: number }[] = [];

  constructor(rhythm: Rhythm, history: TimedHistory) {
    const chances = kindsOf(rhythm, history).map((each) => (each < NEGLIGIBLE ? 0 : each));
    const total = chances.reduce((sum, each) => sum + each);
    this.random = chances[0] / total;
    for (const [i, { k }] of rhythm.regularities.entries()) {
      const chance = chances[i + 1] / total;
      if (chance > 0)
        this.#kinds.push({ regular: new Regular(rhythm.regular, k, history), chance });
    }
  }

  chanceWithin(days: number): number {
    let total = 0;
    for (const { regular, chance } of this.#kinds) total += chance * regular.chanceWithin(days);
    return total;
  }

  expectedWithin(days: number): number {
    let total = 0;
    for (const { regular, chance } of this.#kinds) total += chance * regular.expectedWithin(days);
    return total;
  }
}
