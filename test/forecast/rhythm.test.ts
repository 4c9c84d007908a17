import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { daysToNextOrder, forecastSpend } from '../../src/forecast/forecaster.js';
import { standardForecast } from '../../src/forecast/standard.js';
import { schemaType } from '../../src/ingest/records/schemas.js';
import { logLikelihoodOfOne } from '../../src/math/bg-nbd.js';
import { logEvidence, Regular } from '../../src/math/rhythm.js';
import { DAY, TestEngine } from '../support/engine.js';
import { purchase } from '../support/sales.js';
import { backtest, buyersOn, exponential, normal, START, sum, times } from './ledgers.js';

/** `habitOf` gives a customer's way to draw a gap. After each order, 3% leave. */
function shop(habitOf, seed = 1, customers = 800) {
  const random = seededRandom(seed);
  return times(customers, () => {
    const [gap, days] = [habitOf(random), new Set()];
    for (let day = 300 * random(); day < 400; day += Math.max(0, gap())) {
      days.add(START + Math.round(day));
      if (random() < 0.03) break;
    }
    return [...days].map((day) => ({ day, lines: 1, spent: 200_000, refunded: 0 }));
  });
}

const atRandom = (mean) => (random) => {
  const own = mean / exponential(random);
  return () => own * exponential(random);
};
const weekly = (random) => () => 7 + 0.7 * normal(random);
const HABITS = {
  weekly,
  'weekly, but for holidays': (random) => () => weekly(random)() + (random() < 0.1 ? 7 : 0),
  'at a pace of their own': (random) => {
    const own = 10 + 50 * random();
    return () => own * (1 + 0.25 * normal(random));
  },
};

test.each(Object.keys(HABITS))(
  'for customers who buy %s, the next order is a quarter nearer',
  (habit) => {
    const { shoal, standard } = backtest(shop(HABITS[habit]), 309);
    expect(shoal.nextOrderError).toBeLessThan(0.75 * standard.nextOrderError);
    expect(shoal.calibrationError).toBeLessThan(standard.calibrationError);
    expect(Math.abs(shoal.bias)).toBeLessThan(0.1);
  },
);

test('no rhythm is found where orders come at random, however often', () => {
  fc.assert(
    fc.property(fc.nat(1e6), fc.constantFrom(1, 3, 20, 150), (seed, mean) => {
      const { model, shoal, standard } = backtest(shop(atRandom(mean + 1), seed, 300), 309);
      expect(model.rhythm).toBeNull();
      expect(shoal.nextOrderError).toBeLessThan(1.03 * standard.nextOrderError);
    }),
    { seed: 1, numRuns: 12 },
  );
});

const MIXED = shop((random) => (random() < 0.2 ? weekly(random) : atRandom(30)(random)));

test.each([[undefined], [[1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 3]]])(
  'among random buyers, with the season %j, a weekly shopper is due on their day, and leaving after three missed',
  (season) => {
    const { model } = backtest(MIXED, 309, season);
    const after = (silence, gaps) => {
      const days = times(13, (i) => 309 - silence - sum(gaps.slice(i), (gap) => gap));
      const ledger = days.map((day) => ({
        day: START + day,
        lines: 1,
        spent: 200_000,
        refunded: 0,
      }));
      const [{ now }] = buyersOn([ledger], 309);
      const forecast = forecastSpend(model, now, 90);
      const plain = standardForecast(model, now, 90).buyProbability;
      return { ...forecast, plain, wait: daysToNextOrder(model, now, forecast, 90) };
    };
    const [even, uneven] = [times(12, () => 7), times(12, (i) => [1, 2, 5, 20][i % 4])];
    expect([1, 3, 6].map((silence) => after(silence, even).wait)).toEqual([6, 4, 1]);
    const gone = after(24, even);
    expect(gone).toMatchObject({ wait: null });
    expect(gone.buyProbability).toBeLessThan(0.5 * gone.plain);
    if (!season) expect(after(24, uneven).buyProbability).toBeGreaterThan(0.5);

    const type = schemaType('model');
    const whole = { name: 'spend', version: 1, time: '', clusters: null, spend: model };
    expect(type.fromBuffer(type.toBuffer(whole)).spend.rhythm).toEqual(model.rhythm);
  },
);

test('with k = 1 and nobody leaving, a regular is a buyer of BG/NBD', () => {
  const model = { r: 1.5, alpha: 40, a: 1e-9, b: 1 };
  const history = { repeats: 4, lastRepeat: 90, age: 90 };
  expect(new Regular(model, 1, history).logLikelihood).toBeCloseTo(
    logLikelihoodOfOne(model, { ...history, age: 90.5 }),
    2,
  );
});

test('over all ways to cut the days, the evidence for a regularity averages 1', () => {
  const cuts = times(39, (a) => times(39 - a - 1, (b) => [a + 1, b + 1, 38 - a - b])).flat();
  const evidence = (gaps) =>
    Math.exp(
      logEvidence(5, { repeats: 3, lastRepeat: 40, logGaps: sum(gaps, (gap) => Math.log(gap)) }),
    );
  expect(sum(cuts, evidence) / cuts.length).toBeCloseTo(1, 3);
});

test('overdue is the silence in usual gaps, unless the customer has an attribute of that name', async () => {
  const rules = { Three: 'overdue == 3', Owing: 'overdue == 250', Unknown: 'not has(overdue)' };
  const engine = new TestEngine({ segmentations: { late: { rules } } });
  const weeks = (id, count) =>
    times(count, (week) => purchase(id, (START + 300 - 7 * week) * DAY, 5, { orderId: `${week}` }));
  await engine.send(weeks('few', 2), weeks('many', 40), weeks('once', 1), weeks('debtor', 5), {
    type: 'profile',
    customerId: 'debtor',
    time: (START + 321) * DAY,
    attributes: { overdue: 250 },
  });
  expect(
    ['few', 'many', 'once', 'debtor'].map((id) => engine.record(id).segments.late.name),
  ).toEqual(['Three', 'Three', 'Unknown', 'Owing']);
});
