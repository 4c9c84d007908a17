import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { maximiseLikelihood, minimise, withGradient } from '../../src/math/bfgs.js';
import {
  bgNbdLogLikelihood,
  chanceOfPurchase,
  expectedPurchases,
  fitBgNbd,
  medianWait,
} from '../../src/math/bg-nbd.js';
import { expectedAmount, fitGammaGamma } from '../../src/math/gamma-gamma.js';
import { digamma, logGamma } from '../../src/math/log-gamma.js';
import { auc } from '../../src/math/supervised/auc.js';
import { fitGlm, LOGISTIC, POISSON } from '../../src/math/supervised/glm.js';

const PUBLISHED = { r: 0.243, alpha: 4.414, a: 0.793, b: 2.426 };

test('the published customer expects 1.226 purchases in 39 weeks', () => {
  expect(
    expectedPurchases(PUBLISHED, { repeats: 2, lastRepeat: 30.43, age: 38.86 }, 39),
  ).toBeCloseTo(1.226, 2);
});

test('a customer who never leaves buys at the rate of the gamma posterior', () => {
  const model = { r: 2, alpha: 10, a: 1e-12, b: 1 };
  const history = { repeats: 3_000, lastRepeat: 3_000, age: 3_000 };
  expect(expectedPurchases(model, history, 90)).toBeCloseTo((90 * 3_002) / 3_010, 5);
  expect(chanceOfPurchase(model, { repeats: 0, lastRepeat: 0, age: 80 }, 90)).toBeCloseTo(0.75, 12);
});

test("an amount starts at the population's mean and moves to the customer's own", () => {
  const model = { p: 6, q: 4, gamma: 15 };
  expect(expectedAmount(model, { count: 0, mean: 0 })).toBe(30);
  expect(expectedAmount(model, { count: 1e6, mean: 80 })).toBeCloseTo(80, 3);
});

test('log-gamma agrees with factorials and with Γ(½)', () => {
  expect(logGamma(1)).toBeCloseTo(0, 12);
  expect(logGamma(13)).toBeCloseTo(Math.log(479_001_600), 12);
  expect(logGamma(0.5)).toBeCloseTo(Math.log(Math.PI) / 2, 12);
});

test("BFGS finds the bottom of Rosenbrock's valley", () => {
  const valley = ([x, y]) => ({
    value: (1 - x) ** 2 + 100 * (y - x * x) ** 2,
    gradient: [-2 * (1 - x) - 400 * x * (y - x * x), 200 * (y - x * x)],
  });
  const found = minimise(valley, [-1.2, 1]);
  expect(found).toEqual([expect.closeTo(1, 4), expect.closeTo(1, 4)]);
});

test("digamma agrees with the harmonic numbers and Euler's constant", () => {
  const euler = 0.5772156649015329;
  expect(digamma(1)).toBeCloseTo(-euler, 12);
  expect(digamma(4)).toBeCloseTo(1 + 1 / 2 + 1 / 3 - euler, 12);
  expect(digamma(0.5)).toBeCloseTo(-euler - 2 * Math.LN2, 12);
});

test('a likelihood without a maximum stops at the bound, and a search that starts there can leave it', () => {
  const [bound] = maximiseLikelihood(
    withGradient(([rate]) => Math.log(rate)),
    1,
    [2],
  );
  expect(Math.log(bound / 2)).toBeCloseTo(7, 4);
  // Exponential waits with a mean of 4.
  const waits = withGradient(([rate]) => Math.log(rate) - 4 * rate);
  expect(maximiseLikelihood(waits, 1, [2], { start: [bound] })[0]).toBeCloseTo(1 / 4, 4);
});

test.each([1, 2, 3])(
  'no nearby BG/NBD or Gamma-Gamma is likelier than the fit (seed %i)',
  (seed) => {
    const random = seededRandom(seed);
    const exponential = () => -Math.log(1 - random());
    const histories = Array.from({ length: 600 }, () => {
      const [gap, leaving] = [20 / exponential(), random() ** 3];
      const history = { repeats: 0, lastRepeat: 0, age: Math.floor(200 * random()) };
      do {
        const next = history.lastRepeat + Math.ceil(gap * exponential());
        if (next > history.age) break;
        Object.assign(history, { repeats: history.repeats + 1, lastRepeat: next });
      } while (random() > leaving);
      return history;
    });
    const amounts = histories.map(({ repeats }) => {
      const orders = Array.from({ length: repeats + 1 }, exponential);
      const level = 90 / (exponential() + exponential() + exponential());
      return {
        count: orders.length,
        mean: (level * orders.reduce((a, b) => a + b)) / orders.length,
      };
    });
    // Equation 1a of Fader and Hardie, "The Gamma-Gamma Model of Monetary Value" (2013).
    const ofAmounts = ({ p, q, gamma }) =>
      amounts.reduce(
        (sum, { count: x, mean }) =>
          sum +
          logGamma(p * x + q) -
          logGamma(p * x) -
          logGamma(q) +
          q * Math.log(gamma) +
          (p * x - 1) * Math.log(mean) +
          p * x * Math.log(x) -
          (p * x + q) * Math.log(gamma + x * mean),
        0,
      );
    for (const [fit, logLikelihood] of [
      [fitBgNbd(histories), (model) => bgNbdLogLikelihood(model, histories)],
      [fitGammaGamma(amounts), ofAmounts],
    ])
      for (const name of Object.keys(fit))
        for (const factor of [0.999, 1.001])
          expect(logLikelihood({ ...fit, [name]: factor * fit[name] })).toBeLessThan(
            logLikelihood(fit),
          );
  },
);

test('the median wait is that of a Lomax distribution, cut off at the horizon', () => {
  // With shape 1 and scale 100, the chance of a purchase within t is t / (100 + t).
  const model = { r: 1, alpha: 20, a: 1, b: 1 };
  const history = { repeats: 0, lastRepeat: 0, age: 80 };
  expect(medianWait(model, history, 1e12)).toBeCloseTo(100, 5);
  expect(medianWait(model, history, 100)).toBeCloseTo(100 / 3, 9);
});

const twoGroups = (first, second, offset = 0) =>
  [first, second].flatMap((targets, group) =>
    targets.map((target) => ({ features: [1, group], offset, target })),
  );

test('Poisson regression on two groups finds the logs of their means, net of the offset', () => {
  const weights = fitGlm(POISSON, twoGroups([0, 1.5, 4.5], [1e4, 3e4], Math.log(4)), 1e-9);
  expect(weights).toEqual([expect.closeTo(Math.log(2 / 4), 3), expect.closeTo(Math.log(1e4), 3)]);
});

test('logistic regression on two groups finds their log odds', () => {
  const weights = fitGlm(LOGISTIC, twoGroups([1, 0, 0, 0], [1, 1, 0]), 1e-9);
  expect(weights).toEqual([expect.closeTo(Math.log(1 / 3), 4), expect.closeTo(Math.log(6), 4)]);
});

test('the ridge keeps the weights finite when the classes separate', () => {
  const examples = [-1, 1].map((x) => ({ features: [x], offset: 0, target: Number(x > 0) }));
  const [weight] = fitGlm(LOGISTIC, examples, 1);
  // At the optimum the penalty's slope equals the likelihood's.
  expect(weight).toBeCloseTo(2 / (1 + Math.exp(weight)), 5);
});

test('AUC is the share of pairs in the right order, with ties counting half', () => {
  expect(auc([0.1, 0.4, 0.35, 0.8], [false, false, true, true])).toBe(3 / 4);
  expect(auc([1, 1, 0], [true, false, false])).toBe(3 / 4);
  expect(auc([1, 2], [true, true])).toBeNull();
});
