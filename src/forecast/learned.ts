// What the last horizon taught: buyers as they were one horizon ago, against what they then did.
import { LOGISTIC, POISSON } from '../math/supervised/glm.js';
import { type BaseForecast, type BaseModel, baseForecast } from './base.js';
import type { Outcome } from './buyer.js';
import { type BuyingHistory, meanOrder } from './buying-history.js';
import { type Caution, type Correction, fitCorrection, mix } from './correction.js';
import { fitSpreads, type Spread } from './interval.js';
import { featuresFrom, meansOf, signalsOf, weighSignals } from './signals.js';
import type { Expectation } from './standard.js';

/** Fewer buyers who came back than this cannot tell a regression from luck. */
const MIN_RETURNED = 30;
/** Keeps an offset finite. */
const TINY = 1e-4;
const BUYING: Caution = { ridge: 10, errors: 2 };
/** Spend varies far more than a Poisson count does, so each buyer is weaker evidence, and no gain is ever sure. */
const AMOUNT: Caution = { ridge: 100, errors: 0 };

export interface LearnedModel {
  /** The unit of money in the regression, so that the currency decides nothing. */
  typicalOrder: number;
  signalMeans: number[];
  amount: Correction;
  buying: Correction;
  spreads: Spread[];
}

function typicalOrderOf(outcomes: readonly Outcome[]): number {
  const means = outcomes.map(({ history }) => meanOrder(history));
  const paid = Float64Array.from(means.filter((mean) => mean > 0)).sort();
  return paid[paid.length >> 1] ?? 1;
}

const amountOffset = ({ amount }: Expectation, typicalOrder: number): number =>
  Math.log(TINY + amount / typicalOrder);

const buyingOffset = ({ buyProbability }: Expectation): number =>
  LOGISTIC.link(TINY + (1 - 2 * TINY) * buyProbability);

/** From 0 to 1. What held for buyers who were known for a few days says little about those known for months. */
export function maturityOf(outcomes: readonly Outcome[], horizonDays: number): number {
  const oldest = outcomes.reduce((most, { history }) => Math.max(most, history.age), 0);
  return Math.min(1, oldest / (2 * horizonDays)) ** 2;
}

/** Null while too few buyers have an outcome. */
export function fitLearned(
  model: BaseModel,
  outcomes: readonly Outcome[],
  horizonDays: number,
): LearnedModel | null {
  if (outcomes.filter(({ bought }) => bought).length < MIN_RETURNED) return null;
  const typicalOrder = typicalOrderOf(outcomes);
  const bases = outcomes.map(({ history }) => baseForecast(model, history, horizonDays));
  const signals = outcomes.map(({ history }, i) => signalsOf(history, bases[i], typicalOrder));
  const signalMeans = meansOf(signals);
  const maxTrust = maturityOf(outcomes, horizonDays);

  const spending = outcomes.map(({ spent }, i) => {
    const features = featuresFrom(signals[i], signalMeans, 'amount');
    return { features, offset: amountOffset(bases[i], typicalOrder), target: spent / typicalOrder };
  });
  const returning = outcomes.map(({ bought }, i) => {
    const features = featuresFrom(signals[i], signalMeans, 'buying');
    return { features, offset: buyingOffset(bases[i]), target: Number(bought) };
  });
  const amount = fitCorrection(POISSON, spending, AMOUNT, maxTrust);
  const buying = fitCorrection(LOGISTIC, returning, BUYING, maxTrust);
  const heldOut = outcomes.map((_, i) => ({
    amount: amount.heldOut[i] * typicalOrder,
    buyProbability: buying.heldOut[i],
  }));
  return {
    typicalOrder,
    signalMeans,
    amount: amount.correction,
    buying: buying.correction,
    spreads: model.amounts ? fitSpreads(heldOut, outcomes) : [],
  };
}

export function learnedForecast(
  { typicalOrder, signalMeans, amount, buying }: LearnedModel,
  history: BuyingHistory,
  base: BaseForecast,
): Expectation {
  if (amount.trust + buying.trust === 0) return base;
  const signals = signalsOf(history, base, typicalOrder, buying.trust > 0);
  const offset = amountOffset(base, typicalOrder);
  const term = offset + weighSignals(amount.weights, signals, signalMeans, 'amount');
  const spend = base.amount > 0 ? mix(POISSON, offset, term, amount.trust) * typicalOrder : 0;
  if (buying.trust === 0) return { amount: spend, buyProbability: base.buyProbability };
  const odds = buyingOffset(base);
  const more = weighSignals(buying.weights, signals, signalMeans, 'buying');
  return { amount: spend, buyProbability: mix(LOGISTIC, odds, odds + more, buying.trust) };
}
