// Reference values are from scikit-learn.
import { expect, test } from 'vitest';
import { r2Of } from '../../src/forecast/expense.js';
import { TestEngine } from '../support/engine.js';
import { beyond, datasetEvents, example, exampleConfig, only } from '../support/examples.js';
import { needDataset } from '../support/needs.js';
import { run, segment, serve, until } from '../support/shoal.js';

const FILE = 'marketing_campaign.csv';
const config = exampleConfig('marketing-campaign');
const BEST_INERTIA = 6_603.5;

test('the personas and the expense model are those of the published recipe', async (context) => {
  const { summary, customers } = await segment(
    needDataset(context, FILE),
    '--config',
    example('marketing-campaign'),
  );
  const { persona } = summary.segmentations;
  expect(summary.customers).toBe(2_232);
  expect(persona.population.means.Expense * 2_232).toBeCloseTo(1_351_753, 3);
  expect(persona.components.map(({ explained }) => explained)).toEqual(
    [0.389, 0.112, 0.067].map((share) => expect.closeTo(share, 2.7)),
  );
  expect(beyond(0.02, persona, { inertia: BEST_INERTIA })).toEqual([]);

  const { r2, elasticNetR2, coefficients } = summary.expense;
  expect(elasticNetR2).toBeGreaterThanOrEqual(0.7);
  expect(r2).toBeGreaterThanOrEqual(0.78);
  expect(beyond(0.05, coefficients, { Income: 417, Children: -102.5 })).toEqual([]);
  expect(customers.every((row) => row.persona && row.predicted_expense !== '')).toBe(true);
});

test('the same config gives personas and predictions in a service', async (context) => {
  const file = needDataset(context, FILE);
  const shoal = await serve({ config });
  const sent = await run(
    'send',
    file,
    '--url',
    shoal.url,
    '--config',
    example('marketing-campaign'),
  );
  expect(sent.status).toBe(0);
  await until(async () => {
    const { segmentations, expense } = (await shoal.get('/segments')).body;
    expect(segmentations.persona.population.size).toBe(2_232);
    expect(beyond(0.03, segmentations.persona, { inertia: BEST_INERTIA })).toEqual([]);
    expect(expense.r2).toBeGreaterThan(0.7);
    return true;
  });
  expect((await shoal.customer('5524')).predictions.expense).toBeGreaterThan(500);
});

test('streamed one at a time, profiles are predicted before they are learned from', async (context) => {
  const events = await datasetEvents(context, FILE, config);
  const engine = new TestEngine({ ...config, segmentations: only({}) }, { publishes: false });
  const scored = [];
  for (const [i, event] of events.entries()) {
    await engine.apply([event]);
    const predicted = engine.record(event.customerId).predictions.expense;
    const spent = event.attributes.filter(([name]) => name.startsWith('Mnt'));
    if (predicted !== null && i >= 0.7 * events.length)
      scored.push([spent.reduce((sum, [, amount]) => sum + amount, 0), predicted]);
    if (i % 20 === 0) await engine.settle({ quiet: false });
  }
  expect(scored.length).toBeGreaterThan(660);
  const [actual, predicted] = [0, 1].map((at) => Float64Array.from(scored, (pair) => pair[at]));
  expect(r2Of(actual, predicted)).toBeGreaterThanOrEqual(0.68);
});
