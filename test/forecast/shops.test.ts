// Forecasts for simulated shops, against what their customers then do.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { MS_PER_DAY } from '../../src/events/calendar.js';
import { daysToNextOrder, forecastSpend } from '../../src/forecast/forecaster.js';
import { fitSpend } from '../../src/forecast/spend-forecast.js';
import { backtest, buyersOn, exponential, normal, START, sum, times } from './ledgers.js';

/** Ledgers of 700 days. Customers start within `joining` days, and buy at random around their own level. */
function shop({
  seed = 1,
  customers = 3_000,
  gap = 150,
  joining = 400,
  scatter = 0.7,
  levelOf,
  busyness = () => 1,
}) {
  const random = seededRandom(seed);
  return times(customers, () => {
    const [level, rate, first] = [
      levelOf(random),
      exponential(random) / gap,
      Math.floor(joining * random()),
    ];
    return times(700 - first, (i) => first + i)
      .filter((day) => day === first || random() < rate * busyness(START + day))
      .map((day) => ({
        day: START + day,
        lines: 1,
        spent: Math.round(1e4 * level * Math.exp(scatter * normal(random))),
        refunded: 0,
      }));
  });
}

test.each([
  ['widely', (random) => Math.exp(3 + 1.5 * normal(random))],
  ['as retail and trade do', (random) => (random() < 0.8 ? 30 : 2_000)],
])('where customers differ %s, the total and the buy probability hold', (_, levelOf) => {
  const { shoal, lastPeriod, standard, model } = backtest(shop({ levelOf }), 609);
  expect(standard.bias).toBeGreaterThan(1);
  expect(Math.abs(shoal.bias)).toBeLessThan(0.15);
  expect(shoal.calibrationError).toBeLessThan(0.03);
  expect(shoal.rmse).toBeLessThan(lastPeriod.rmse);
  const [{ now }] = buyersOn([[{ day: START + 580, lines: 1, spent: 18_100, refunded: 0 }]], 609);
  expect(forecastSpend(model, now, 90).amount).toBeLessThan(20);
});

test('however levels are spread, and with any model of amounts, the forecast keeps to the shop', () => {
  const shops = fc.record({
    seed: fc.nat(1e6),
    spread: fc.constantFrom(0, 0.5, 1, 2),
    trade: fc.constantFrom(0, 0.05, 0.3),
    times: fc.constantFrom(10, 1_000),
    scatter: fc.constantFrom(0, 0.3, 1),
    gap: fc.constantFrom(20, 100),
  });
  fc.assert(
    fc.property(shops, ({ spread, trade, times, ...more }) => {
      const levelOf = (random) =>
        Math.exp(3 + spread * normal(random)) * (random() < trade ? times : 1);
      const { model, outcomes, shoal, standard } = backtest(
        shop({ ...more, customers: 1_000, levelOf }),
        609,
      );
      // A few buyers may decide the total, so it is held to the noise of the forecast's own errors.
      const spent = sum(outcomes, ({ spent }) => spent);
      const noise = (shoal.rmse * Math.sqrt(outcomes.length)) / spent;
      expect(Math.abs(shoal.bias)).toBeLessThan(Math.min(0.6, 0.15 + 2 * noise));
      expect(shoal.calibrationError).toBeLessThan(standard.calibrationError + 0.025);

      const broken = {
        ...model,
        orderValues: { scatter: 9, growth: 1, kinds: [{ share: 1, mean: 12, variance: 1 }] },
      };
      const chancesBy = (each) =>
        outcomes.map(({ history }) => forecastSpend(each, history, 90).buyProbability);
      expect(chancesBy(broken)).toEqual(chancesBy(model));
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('a total far beyond all that the shop has taken is refused', () => {
  // BG/NBD lets nobody leave after one order, and so takes this buyer for a slow regular.
  const regulars = times(400, () =>
    times(200, (day) => ({ day: START + day, lines: 1, spent: 100, refunded: 0 })),
  );
  const buyers = buyersOn(
    [...regulars, [{ day: START + 140, lines: 1, spent: 1e10, refunded: 0 }]],
    199,
  );
  expect(fitSpend(buyers, { seed: 1 }).shortfall).toMatch(/they have only ever spent 1000800$/);
});

test('with its months given, a shop foresees its first peak, and does not carry it on', () => {
  const season = [31, 28, 31, 30, 31, 30, 31, 31, 30, 62, 90, 93];
  const busyness = (day) => season[new Date(day * MS_PER_DAY).getUTCMonth()] / 30;
  const ledgers = shop({ gap: 80, joining: 200, levelOf: () => 20, busyness });
  const [before, after] = [273, 363].map((cut) =>
    [season, undefined].map((months) => backtest(ledgers, cut, months)),
  );
  for (const [told, untold] of [before, after]) {
    expect(Math.abs(told.shoal.bias)).toBeLessThan(0.1);
    expect(told.shoal.calibrationError).toBeLessThan(0.04);
    expect(Math.abs(untold.shoal.bias)).toBeGreaterThan(0.3);
    expect(told.standard).toEqual(untold.standard);
  }
  const { history } = before[0].outcomes.find(({ history }) => history.repeats === 3);
  const [soon, late] = before.map(({ model }) =>
    daysToNextOrder(model, history, { buyProbability: 0.9 }, 90),
  );
  expect(soon).toBeLessThan(0.6 * late);
});
