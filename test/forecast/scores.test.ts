import { expect, test } from 'vitest';
import { buyerFromRow, buyerOf, buyerToRow } from '../../src/forecast/buyer.js';
import { fitCorrection } from '../../src/forecast/correction.js';
import { intervalOf } from '../../src/forecast/interval.js';
import { scoresOf } from '../../src/forecast/scores.js';
import { POISSON } from '../../src/math/supervised/glm.js';
import { customersOf, START, times } from './ledgers.js';

test('scores agree with arithmetic', () => {
  const forecasts = [
    { amount: 10, buyProbability: 0.75, low: 0, high: 12, wait: 10 },
    { amount: 10, buyProbability: 0.75, low: 0, high: 30, wait: 5 },
    { amount: 2, buyProbability: 0.25, low: 0, high: 5, wait: 200 },
    { amount: 0, buyProbability: 0, low: 0, high: 0 },
  ];
  const outcomes = [14, 0, 2, 0].map((spent) => ({ spent, bought: spent > 0, wait: spent }));
  expect(scoresOf(forecasts, outcomes, 30)).toEqual({
    rmse: Math.sqrt((16 + 100) / 4),
    bias: 6 / 16,
    topTenthShare: 7 / 16,
    auc: 2.5 / 4,
    calibrationError: (0.5 + 0.75) / 4,
    coverage: 3 / 4,
    aboveHigh: 1 / 3,
    nextOrderError: (4 + 28) / 2,
  });
});

test('before anything is learned, spend is 0 or else exponential', () => {
  expect(intervalOf({ amount: 50, buyProbability: 0.5 })).toEqual({
    low: 0,
    high: expect.closeTo(100 * Math.log(5), 9),
  });
  expect(intervalOf({ amount: 1, buyProbability: 1 }).low).toBeCloseTo(-Math.log(0.9), 9);
});

test('a correction is trusted for what holds on held-out examples, not for what it memorised', () => {
  const trustIn = (featuresOf) => {
    const examples = times(40, (i) => ({
      features: featuresOf(i),
      offset: 0,
      target: 2 * (i % 2),
    }));
    return fitCorrection(POISSON, examples, { ridge: 0.1, errors: 2 }, 1).correction.trust;
  };
  expect(trustIn((i) => [1, i % 2])).toBe(0.8);
  expect(trustIn((i) => [1, ...times(40, (j) => Number(i === j))])).toBe(0);
});

test('a row holds a buyer as of today, a horizon ago and a year ago', () => {
  const sales = [
    [0, 10],
    [36, 1],
    [37, 20],
    [126, 40],
    [127, 2],
    [310, 4],
    [370, 8],
    [401, 99],
  ];
  const buyer = buyerOf(customersOf([sales])[0].ledger, START + 400, 90);
  expect(buyer).toMatchObject({
    now: { repeats: 6, lastRepeat: 370, age: 400, lastPeriod: 8, repeatAmount: 75 / 6 },
    before: { repeats: 5, lastRepeat: 310, age: 310, lastPeriod: 4 },
    yearAgo: { repeats: 1, age: 36, faded30: expect.closeTo(1 + 10 * 0.5 ** (36 / 30), 9) },
    seasonSpend: 60,
    wait: 60,
  });
  expect(buyerFromRow(buyerToRow(buyer))).toEqual(buyer);
});
