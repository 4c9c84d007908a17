import { Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { ExpenseMetrics } from '../../src/metrics/expense-metrics.js';
import { TestEngine } from '../support/engine.js';
import { only } from '../support/examples.js';
import { profile, purchase } from '../support/sales.js';
import { sum, times } from './ledgers.js';

const NOW = Date.UTC(2024, 5, 1, 12);
const engineFor = (expense) => new TestEngine({ segmentations: only({}), expense });

function peopleOf(random) {
  let count = 0;
  return (size, relation) =>
    times(size, () => {
      const income = 100 * random();
      return profile(`c${count++}`, NOW, {
        income,
        spent: relation(income) + 10 * (random() - 0.5),
      });
    });
}

test('a new profile is predicted in the round that takes it in, from observed spend', async () => {
  const engine = engineFor({});
  await engine.send(
    times(100, (i) => [
      profile(`c${i}`, NOW, { income: i }),
      purchase(`c${i}`, NOW, 50 + 3 * i),
    ]).flat(),
  );
  await engine.send(times(100, (i) => profile(`browser${i}`, NOW, { income: i })));
  await engine.settle();
  await engine.send(
    profile('new', NOW, { income: 40, hobby: 'never seen' }),
    purchase('no profile', NOW),
  );
  expect(engine.published.get('new').predictions.expense / 170).toBeCloseTo(1, 1);
  expect(engine.published.get('no profile').predictions.expense).toBeNull();
});

test('the trees are published where the relation is not linear, and the target is no input', async () => {
  const engine = engineFor({ target: 'spent' });
  await engine.send(peopleOf(seededRandom(1))(500, (income) => 10 + (income - 50) ** 2));
  await engine.settle();
  const { features, linearR2, boostedR2, boosted } = engine.models.get('expense').expense;
  expect(features).toEqual(['income']);
  expect([linearR2 < 0.1, boostedR2 > 0.95, Boolean(boosted)]).toEqual([true, true, true]);
});

test('each true value is scored before it is learned from, and after a shift the error recovers', async () => {
  const engine = engineFor({ target: 'spent' });
  const people = peopleOf(seededRandom(2));
  const rmseOf = async (relation) => {
    engine.expenses = [];
    await engine.send(people(100, relation));
    await engine.settle();
    return Math.sqrt(
      sum(engine.expenses, ({ actual, predicted }) => (actual - predicted) ** 2) / 100,
    );
  };
  await engine.send(people(1_500, (income) => 20 + 5 * income));
  await engine.settle();
  // The noise has a standard deviation of 2.9.
  expect(await rmseOf((income) => 20 + 5 * income)).toBeLessThan(4);
  const errors = [];
  for (let i = 0; i < 8; i++) errors.push(await rmseOf((income) => 520 - 5 * income));
  expect(errors[0]).toBeGreaterThan(250);
  expect(errors.at(-1)).toBeLessThan(10);
});

test('the errors reach the metrics', async () => {
  const registry = new Registry();
  new ExpenseMetrics(registry).count([
    { actual: 10, predicted: 7 },
    { actual: 2, predicted: 6 },
  ]);
  expect(await registry.metrics()).toMatch(/measured_total 2\n.*squared_error_total 25\n/s);
});
