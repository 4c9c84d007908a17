// The forecast that Shoal starts from: orders by BG/NBD in the shop's own time, or by the buyer's rhythm, each at the buyer's likely value.
import {
  type BgNbd,
  chanceOfPurchase,
  expectedPurchases,
  fitBgNbd,
  medianWait,
} from '../math/bg-nbd.js';
import { drawKinds, fitRhythm, randomBuyers } from '../math/fit-rhythm.js';
import { expectedOrderValue, fitOrderValues, type OrderValues } from '../math/order-values.js';
import { Outlook, type Rhythm } from '../math/rhythm.js';
import { type BuyingHistory, meanOrder, YEAR_DAYS } from './buying-history.js';
import { knownFigures } from './known-figures.js';
import {
  fitStandard,
  type StandardForecast,
  type StandardModel,
  standardForecast,
  standardOrderValue,
} from './standard.js';
import { TradingTime } from './trading-time.js';

/** `forecast.season`, and BG/NBD in its trading time. */
interface Seasonal {
  months: readonly number[];
  purchases: BgNbd;
}

export interface BaseModel extends StandardModel {
  /** Null if the data has no amounts. Without it, Gamma-Gamma alone values an order. */
  orderValues?: OrderValues | null;
  /** The share of an order's value that Gamma-Gamma decides. */
  standardShare?: number;
  seasonal?: Seasonal | null;
  /** Null where the data shows none. `seasonal` is of its random buyers. */
  rhythm?: (Rhythm & { seasonal: Seasonal | null }) | null;
}

export interface BaseForecast extends StandardForecast {
  /** The orders at the buyer's plain mean, so that no model of amounts can reach the buy probability. */
  usualAmount: number;
  /** Undefined without a rhythm. */
  outlook?: Outlook;
}

/** Gamma-Gamma has half a say while its total is within the first factor of the mixture's, and none from the second. */
const [AGREEING, APART] = [1.2, 1.4];

/** The mean of two sound models beats either, but among very unequal buyers Gamma-Gamma is far too high. */
function standardShareOf(
  { amounts }: StandardModel,
  values: OrderValues | null,
  histories: readonly BuyingHistory[],
): number {
  if (!values) return 0;
  let [standard, own] = [0, 0];
  for (const history of histories) {
    standard += standardOrderValue(amounts, history);
    own += expectedOrderValue(values, history);
  }
  const factor = Math.max(standard / own, own / standard);
  return Math.min(1, Math.max(0, (APART - factor) / (APART - AGREEING))) / 2;
}

export function fitBase(
  histories: readonly BuyingHistory[],
  months?: readonly number[],
): BaseModel {
  const [standard, orderValues] = [fitStandard(histories), fitOrderValues(histories)];
  const rhythm = fitRhythm(histories, standard.purchases);
  const seasonalOf = (buyers: readonly BuyingHistory[]): Seasonal | null =>
    months
      ? {
          months,
          purchases: fitBgNbd(buyers.map((each) => TradingTime.of(months).historyOf(each))),
        }
      : null;
  return {
    ...standard,
    orderValues,
    standardShare: standardShareOf(standard, orderValues, histories),
    seasonal: seasonalOf(histories),
    rhythm: rhythm && {
      ...rhythm,
      seasonal: months ? seasonalOf(randomBuyers(histories, drawKinds(rhythm, histories))) : null,
    },
  };
}

/** How long some days after a history's end last. */
export const lengthOf = ({ seasonal }: BaseModel, day: number, days: number): number =>
  seasonal ? TradingTime.of(seasonal.months).after(day, days) : days;

/** Asks one of BG/NBD's figures for the coming days. */
function ask(
  figure: typeof medianWait,
  { purchases, seasonal }: Pick<BaseModel, 'purchases' | 'seasonal'>,
  history: BuyingHistory,
  days: number,
): number {
  if (!seasonal) return figure(purchases, history, days);
  const time = TradingTime.of(seasonal.months);
  return figure(seasonal.purchases, time.historyOf(history), time.after(history.day, days));
}

/** The same, of the model's own BG/NBD. In a season's time, no two days' histories are alike. */
function askKnown(
  figure: typeof medianWait,
  model: BaseModel,
  history: BuyingHistory,
  days: number,
): number {
  if (model.seasonal) return ask(figure, model, history, days);
  return knownFigures.ask(figure, model.purchases, history, days);
}

/** A rhythm has a say in how much is bought from the first gain, and all of it from the second. */
const [FAINT, PLAIN] = [0.5, 1];

/** From 0 to 1. A faint rhythm tells who buys next, and when, but is no reason to expect other totals. */
export const rhythmSayOf = ({ rhythm }: BaseModel): number =>
  rhythm ? Math.min(1, Math.max(0, (rhythm.gain - FAINT) / (PLAIN - FAINT))) : 0;

const outlookOf = ({ rhythm }: BaseModel, history: BuyingHistory): Outlook | undefined =>
  rhythm ? new Outlook(rhythm, history) : undefined;

function chanceWithin(
  model: BaseModel,
  history: BuyingHistory,
  days: number,
  outlook: Outlook | undefined,
): number {
  if (!model.rhythm || !outlook) return askKnown(chanceOfPurchase, model, history, days);
  const atRandom = ask(chanceOfPurchase, model.rhythm, history, days);
  return outlook.random * atRandom + outlook.chanceWithin(days);
}

/** A rhythm keeps to the calendar, so a season changes only how much comes of it. */
function ordersWithin(
  model: BaseModel,
  history: BuyingHistory,
  days: number,
  outlook: Outlook | undefined,
): number {
  const orders = askKnown(expectedPurchases, model, history, days);
  const say = rhythmSayOf(model);
  if (!model.rhythm || !outlook || say === 0) return orders;
  const { day, age } = history;
  const busyness =
    lengthOf(model, day, days) / days / (lengthOf(model, day - age - 1, age + 1) / (age + 1));
  const atRandom = ask(expectedPurchases, model.rhythm, history, days);
  return (
    orders + say * (outlook.random * atRandom + busyness * outlook.expectedWithin(days) - orders)
  );
}

export function baseForecast(
  model: BaseModel,
  history: BuyingHistory,
  horizonDays: number,
): BaseForecast {
  const { orderValues, amounts, standardShare = 0 } = model;
  if (!orderValues && amounts) {
    const { orders, amount, buyProbability } = standardForecast(model, history, horizonDays);
    return { orders, amount, buyProbability, usualAmount: amount };
  }
  const own = orderValues ? expectedOrderValue(orderValues, history) : 0;
  const outlook = outlookOf(model, history);
  const orders = ordersWithin(model, history, horizonDays, outlook);
  return {
    orders,
    amount: orders * (own + standardShare * (standardOrderValue(amounts, history) - own)),
    buyProbability: chanceWithin(model, history, horizonDays, outlook),
    usualAmount: orders * meanOrder(history),
    outlook,
  };
}

/** The chance of an order within a year, and the median of the whole days until one that does come. */
export function nextOrderOf(
  model: BaseModel,
  history: BuyingHistory,
  outlook = outlookOf(model, history),
): { chance: number; days(): number } {
  const chance = chanceWithin(model, history, YEAR_DAYS, outlook);
  const days = (): number => {
    if (!outlook && !model.seasonal)
      return Math.ceil(askKnown(medianWait, model, history, YEAR_DAYS));
    return firstWhere(
      YEAR_DAYS,
      (wait) => chanceWithin(model, history, wait, outlook) >= chance / 2,
    );
  };
  return { chance, days };
}

/** The least of 0 to `most` for which a test holds, that holds for all above it. */
function firstWhere(most: number, holds: (value: number) => boolean): number {
  let [low, high] = [0, most];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
