// What the last horizon taught: buyers as they were one horizon ago, against what they then did.
import { type GlmInput, LOGISTIC, POISSON } from '../../learning/supervised/glm.js';
import type { Outcome } from './buyer.js';
import { type BuyingHistory, totalSpend } from './buying-history.js';
import { type Correction, corrected, fitCorrection } from './correction.js';
import { fitSpreads, type Spread } from './interval.js';
import { featuresFrom, meansOf, signalsOf } from './signals.js';
import {
  type Expectation,
  type StandardForecast,
  type StandardModel,
  standardForecast,
} from './standard.js';

/** Fewer buyers who came back than this cannot tell a regression from luck. */
const MIN_RETURNED = 30;
/** Keeps an offset finite. */
const TINY = 1e-4;
const BUYING_RIDGE = 10;
/** Spend varies far more than a Poisson count does, so each buyer is weaker evidence. */
const AMOUNT_RIDGE = 100;

export interface LearnedModel {
  /** The unit of money in the regression, so that the currency decides nothing. */
  typicalOrder: number;
  signalMeans: number[];
  amount: Correction;
  buying: Correction;
  spreads: Spread[];
}

function typicalOrderOf(outcomes: readonly Outcome[]): number {
  const means = outcomes.map(({ history }) => totalSpend(history) / (history.repeats + 1));
  const paid = Float64Array.from(means.filter((mean) => mean > 0)).sort();
  return paid[paid.length >> 1] ?? 1;
}

function amountInput(features: number[], { amount }: Expectation, typicalOrder: number): GlmInput {
  return { features, offset: Math.log(TINY + amount / typicalOrder) };
}

function buyingInput(features: number[], { buyProbability }: Expectation): GlmInput {
  return { features, offset: LOGISTIC.link(TINY + (1 - 2 * TINY) * buyProbability) };
}

/** Null while too few buyers have an outcome. */
export function fitLearned(
  model: StandardModel,
  outcomes: readonly Outcome[],
  horizonDays: number,
): LearnedModel | null {
  if (outcomes.filter(({ bought }) => bought).length < MIN_RETURNED) return null;
  const typicalOrder = typicalOrderOf(outcomes);
  const standards = outcomes.map(({ history }) => standardForecast(model, history, horizonDays));
  const signals = outcomes.map(({ history }, i) => signalsOf(history, standards[i], typicalOrder));
  const signalMeans = meansOf(signals);
  const features = signals.map((row) => featuresFrom(row, signalMeans));
  // What held for buyers who were known for a few days says little about those known for months.
  const oldest = outcomes.reduce((most, { history }) => Math.max(most, history.age), 0);
  const maxTrust = Math.min(1, oldest / (2 * horizonDays)) ** 2;

  const spending = outcomes.map(({ spent }, i) => {
    const { offset } = amountInput(features[i], standards[i], typicalOrder);
    return { features: features[i], offset, target: spent / typicalOrder };
  });
  const returning = outcomes.map(({ bought }, i) => {
    const { offset } = buyingInput(features[i], standards[i]);
    return { features: features[i], offset, target: Number(bought) };
  });
  const amount = fitCorrection(POISSON, spending, AMOUNT_RIDGE, maxTrust);
  const buying = fitCorrection(LOGISTIC, returning, BUYING_RIDGE, maxTrust);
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
  standard: StandardForecast,
): Expectation {
  const features = featuresFrom(signalsOf(history, standard, typicalOrder), signalMeans);
  const orders = corrected(POISSON, amount, amountInput(features, standard, typicalOrder));
  return {
    amount: standard.amount > 0 ? orders * typicalOrder : 0,
    buyProbability: corrected(LOGISTIC, buying, buyingInput(features, standard)),
  };
}
