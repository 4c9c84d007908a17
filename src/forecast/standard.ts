// The field's standard forecast, BG/NBD × Gamma-Gamma, with time in days.
import {
  type BgNbd,
  chanceOfPurchase,
  expectedPurchases,
  fitBgNbd,
  medianWait,
} from '../math/bg-nbd.js';
import {
  type AmountHistory,
  expectedAmount,
  fitGammaGamma,
  type GammaGamma,
} from '../math/gamma-gamma.js';
import { type BuyingHistory, meanOrder, YEAR_DAYS } from './buying-history.js';

/** With fewer repeat buyers than this, first purchases say more about amounts. */
const MIN_REPEAT_BUYERS = 10;

export interface StandardModel {
  purchases: BgNbd;
  /** Null where the data has no amounts. */
  amounts: GammaGamma | null;
}

export interface Expectation {
  amount: number;
  buyProbability: number;
}

export interface StandardForecast extends Expectation {
  orders: number;
}

function repeatAmounts({ repeats, repeatAmount }: BuyingHistory): AmountHistory {
  return { count: repeats, mean: repeatAmount };
}

function allAmounts(history: BuyingHistory): AmountHistory {
  return { count: history.repeats + 1, mean: meanOrder(history) };
}

export function fitStandard(histories: readonly BuyingHistory[]): StandardModel {
  const isPaid = ({ mean }: AmountHistory): boolean => mean > 0;
  let amounts = histories.map(repeatAmounts).filter(isPaid);
  if (amounts.length < MIN_REPEAT_BUYERS) amounts = histories.map(allAmounts).filter(isPaid);
  return {
    purchases: fitBgNbd(histories),
    amounts: amounts.length > 0 ? fitGammaGamma(amounts) : null,
  };
}

export const standardOrderValue = (amounts: GammaGamma | null, history: BuyingHistory): number =>
  amounts ? expectedAmount(amounts, repeatAmounts(history)) : 0;

export function standardForecast(
  { purchases, amounts }: StandardModel,
  history: BuyingHistory,
  horizonDays: number,
): StandardForecast {
  const orders = expectedPurchases(purchases, history, horizonDays);
  return {
    orders,
    amount: orders * standardOrderValue(amounts, history),
    buyProbability: chanceOfPurchase(purchases, history, horizonDays),
  };
}

/** The median days to an order that comes within a year. */
export const standardWait = ({ purchases }: StandardModel, history: BuyingHistory): number =>
  Math.ceil(medianWait(purchases, history, YEAR_DAYS));
