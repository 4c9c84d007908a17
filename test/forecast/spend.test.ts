import { expect, test } from 'vitest';
import { formatDay } from '../../src/events/calendar.js';
import { daysToNextOrder } from '../../src/forecast/forecaster.js';
import { spendPredictionsOf } from '../../src/forecast/spend-forecast.js';
import {
  customersOf,
  expectSound,
  predictAll,
  START,
  settingsFor,
  steadyShop,
  sum,
  times,
} from './ledgers.js';

const scaled = (sales, factor) =>
  sales.map((own) => own.map(([day, amount]) => [day, amount * factor]));
const meanAmount = ({ predictions }) =>
  sum(predictions, ({ spend }) => spend.amount) / predictions.length;

const SHOP = steadyShop(300, 300);
const USUAL = predictAll(SHOP, 299);

test('a steady shop is forecast at its true rate', () => {
  // 90 days × a mean chance of 5% × 20.
  expect(meanAmount(USUAL) / 90).toBeCloseTo(1, 1);
});

test('where everybody bought once, nobody is expected back', () => {
  const { predictions } = predictAll(
    times(300, (day) => [[day, 50]]),
    299,
  );
  expectSound(predictions);
  for (const { spend, buyProbability } of predictions) {
    expect(buyProbability).toBeLessThan(0.01);
    expect(spend).toMatchObject({ low: 0, high: 0, nextOrder: null });
  }
});

test('one week of history gives the standard forecast, with an interval', () => {
  const week = steadyShop(500, 7, () => 3).filter((own) => own.length > 0);
  const { model, predictions } = predictAll(week, 6);
  expectSound(predictions);
  expect(model.adjustment).toMatchObject({ learned: null, season: null, level: 1 });
  expect(predictions.some(({ spend }) => spend.high > spend.amount)).toBe(true);
});

test('thousands of orders from one customer are forecast at their rate, and spoil no other', () => {
  const walkIn = times(6_000, (order) => [Math.floor(order / 20), 5]);
  const { predictions } = predictAll([...SHOP, walkIn], 299);
  expectSound(predictions);
  const { spend, buyProbability } = predictions.pop();
  expect(Math.abs(spend.amount / (90 * 100) - 1)).toBeLessThan(0.25);
  expect(buyProbability).toBeGreaterThan(0.99);
  expect(spend.nextOrder).toBe(formatDay(START + 300));
  expect(meanAmount({ predictions }) / meanAmount(USUAL)).toBeCloseTo(1, 1);
});

test('several orders on a day count as one of their sum', () => {
  const halves = scaled(SHOP, 0.5).map((own) => [...own, ...own]);
  expect(predictAll(halves, 299)).toEqual(USUAL);
});

test.each([0, undefined])(
  'with amounts of %s, spend is 0 and buying is still forecast',
  (amount) => {
    const { predictions } = predictAll(
      SHOP.map((own) => own.map(([day]) => [day, amount])),
      299,
    );
    expectSound(predictions);
    expect(predictions.every(({ spend }) => spend.amount === 0 && spend.high === 0)).toBe(true);
    const truth = sum(SHOP, (_, i) => 1 - (1 - 0.01 * (1 + (i % 9))) ** 90);
    expect(sum(predictions, ({ buyProbability }) => buyProbability) / truth).toBeCloseTo(1, 1);
  },
);

test('amounts in the hundreds of millions give the same forecasts, in their own currency', () => {
  const { predictions } = predictAll(scaled(SHOP, 1e7), 299);
  for (const [i, { spend, buyProbability }] of predictions.entries()) {
    expect(spend.amount / 1e7 / USUAL.predictions[i].spend.amount).toBeCloseTo(1, 2);
    expect(buyProbability).toBeCloseTo(USUAL.predictions[i].buyProbability, 2);
  }
});

test('an order that was refunded in full changes no forecast, and refunds alone get none', () => {
  const refunded = SHOP.map((own, i) => [...own, [3 + (i % 200), 9_000], [5 + (i % 200), -9_000]]);
  const { predictions } = predictAll([...refunded, [[10, -30]]], 299);
  expect(predictions.pop()).toEqual({ spend: null, buyProbability: null });
  expect(predictions).toEqual(USUAL.predictions);
});

test('where a quarter of every order comes back, the forecast is three quarters', () => {
  const refunded = SHOP.map((own) =>
    own.flatMap(([day, paid]) => [
      [day, paid],
      [day, -paid / 4],
    ]),
  );
  expect(meanAmount(predictAll(refunded, 299)) / meanAmount(USUAL)).toBeCloseTo(0.75, 2);
});

test('someone who returned every order is not expected to buy, and changes no other forecast', () => {
  const orders = times(20, (i) => [200 + 5 * i, 900]);
  const { predictions } = predictAll([...SHOP, [...orders, [299, -18_000]]], 299);
  expect(predictions.pop()).toEqual({
    spend: { amount: 0, low: 0, high: 0, horizonDays: 90, nextOrder: null },
    buyProbability: 0,
  });
  expect(predictions).toEqual(USUAL.predictions);
});

test('someone who bought once, years ago, is not likely to buy, even in a shop of regulars', () => {
  const regulars = times(200, (i) => times(30, (week) => [1_000 + (i % 7) + 7 * week, 20]));
  const { spend, buyProbability } = predictAll([[[100, 20]], ...regulars], 1_209).predictions[0];
  expect(buyProbability).toBeLessThan(0.15);
  expect(spend.nextOrder).toBeNull();
});

test("last year's season is expected again, and is not carried on once it is over", () => {
  const isPeak = (day) => day % 364 >= 200 && day % 364 < 290;
  const salesTo = (day) => steadyShop(400, day + 1, (each) => (isPeak(each) ? 2 : 1));
  const forecastOn = (day) => meanAmount(predictAll(salesTo(day), day));
  // The true means are 180 in the peak and 90 outside it; without seasons both would be 110.
  expect(Math.abs(forecastOn(364 + 199) / 180 - 1)).toBeLessThan(0.15);
  expect(Math.abs(forecastOn(364 + 289) / 90 - 1)).toBeLessThan(0.15);
});

test('in a steady shop, about a tenth spend above high and at most a tenth below low', () => {
  const sales = steadyShop(1_500, 390);
  const { predictions } = predictAll(
    sales.map((own) => own.filter(([day]) => day < 300)),
    299,
  );
  const spent = sales.map((own) => sum(own, ([day, amount]) => (day >= 300 ? amount : 0)));
  const share = (matches) => sum(predictions, ({ spend }, i) => matches(spend, spent[i])) / 1_500;
  expect(share(({ high }, truth) => truth > high)).toBeGreaterThan(0.05);
  expect(share(({ high }, truth) => truth > high)).toBeLessThan(0.12);
  expect(share(({ low }, truth) => truth < low)).toBeLessThan(0.12);
});

test('a model of another horizon gives the base forecast', () => {
  const [customer] = customersOf([SHOP[8]]);
  const predict = (model) => spendPredictionsOf(customer, START + 299, model, settingsFor(30));
  const { adjustment: _, ...base } = USUAL.model;
  expect(predict(USUAL.model)).toEqual(predict(base));
  expect(predict(USUAL.model).spend.amount / USUAL.predictions[8].spend.amount).toBeCloseTo(
    1 / 3,
    1,
  );
});

test('a next order is not put inside a horizon in which a purchase is unlikely', () => {
  const model = { purchases: { r: 1, alpha: 30, a: 1, b: 9 } };
  const history = { repeats: 0, lastRepeat: 0, age: 10 };
  const waits = [0.7, 0.14].map((buyProbability) =>
    daysToNextOrder(model, history, { buyProbability }, 90),
  );
  // Half of the 90.1% who buy within a year have done so after 32.8 days.
  expect(waits).toEqual([33, 91]);
});
