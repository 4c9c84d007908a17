import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { analyse } from '../../src/batch/analysis.js';
import { BatchFold } from '../../src/batch/batch-fold.js';
import { SpillFile } from '../../src/batch/spill-file.js';
import { configSchema } from '../../src/config/schema.js';
import { toSettings } from '../../src/config/to-settings.js';
import { parseEvent } from '../../src/events/parse-event.js';
import { renderReport } from '../../src/output/report/file-report.js';
import { HeadCount } from '../../src/output/report/head-count.js';

const CUSTOMERS = 3_000;
const SAMPLED = 1_000;
const random = seededRandom(3);
/** Customer i spends about 1, 100 or 10,000, views two items, and has a profile if i is below 12. */
const EVENTS = Array.from({ length: CUSTOMERS }, (_, i) => {
  const event = (type, more) => ({
    customerId: `c${i}`,
    type,
    time: Date.UTC(2024, 0, 1 + Math.floor(60 * random())),
    ...more,
  });
  return [
    event('purchase', { itemId: 'a', amount: (100 ** (i % 3) * (1_000 + (i % 101))) / 1_000 }),
    ...['a', `b${i % 40}`].map((itemId) => event('view', { itemId })),
    ...(i < 12 ? [event('profile', { attributes: { age: 20 + i, height: 190 - (i % 5) } })] : []),
  ];
}).flat();

function run(events, { mostSampled = SAMPLED, afterLines = 1e9, config = {} } = {}) {
  const segmentations = { value: { k: 'auto', features: ['monetary'] } };
  const settings = toSettings(configSchema.parse({ segmentations, ...config }));
  const spill = new SpillFile(afterLines);
  const fold = new BatchFold(settings, undefined, spill);
  for (const event of events) fold.add(parseEvent(event, settings.calendar), Date.now());
  const seen = { customers: [], journeys: [] };
  let headCount;
  const visitorFor = (fitted) => {
    headCount = new HeadCount(fitted);
    return {
      customer(each) {
        seen.customers.push(each);
        headCount.add(each, 1);
      },
      journey(each) {
        seen.journeys.push(each);
        headCount.funnel.add(each);
      },
    };
  };
  const analysis = analyse(fold, fold.asOf, settings, { visitorFor, mostSampled });
  spill.close();
  return { analysis, seen, headCount };
}

test('models of a large file come from a sample, and everyone is labelled and counted', () => {
  const { analysis, seen } = run(EVENTS);
  const { value, journey, persona } = analysis.overview.segmentations;
  for (const sample of [analysis.customers, analysis.journeys]) {
    expect(sample.length).toBeGreaterThan(0.4 * SAMPLED);
    expect(sample.length).toBeLessThanOrEqual(SAMPLED);
    expect(sample.every(({ labels }) => labels.length > 0)).toBe(true);
  }
  const ids = Array.from({ length: CUSTOMERS }, (_, i) => `c${i}`).sort();
  expect(seen.customers.map(({ id }) => id)).toEqual(ids);
  expect(seen.journeys.map(({ customerId }) => customerId)).toEqual(ids.flatMap((id) => [id, id]));
  expect(value.segments.map(({ size }) => size)).toEqual([1_000, 1_000, 1_000]);
  expect(journey.population.size).toBe(2 * CUSTOMERS);
  // A candidate's inertia stands for everyone, though it was fitted to a quarter.
  expect(value.candidates.find(({ k }) => k === 3).inertia / value.inertia).toBeCloseTo(1, 0);
  // The few with a profile are all found, wherever the common sample fell.
  const whole = run(EVENTS, { mostSampled: 1e9 }).analysis.overview.segmentations;
  expect(persona).toEqual(whole.persona);
  expect(persona.population.size).toBe(12);
});

test('neither the order of the events nor spilling changes a sampled analysis', () => {
  const [plain, other] = [run(EVENTS), run(EVENTS.toReversed(), { afterLines: 500 })];
  expect(other.analysis.overview).toEqual(plain.analysis.overview);
  expect(other.seen).toEqual(plain.seen);
});

test('the few that a filter leaves of a large file are all fitted to', () => {
  const config = { customers: { filter: 'monetary > 10950' } };
  const [sampled, whole] = [SAMPLED, 1e9].map((mostSampled) =>
    run(EVENTS, { mostSampled, config }),
  );
  expect(sampled.analysis.customers).toEqual(whole.analysis.customers);
  expect(sampled.analysis.overview.segmentations.rfm).toEqual(
    whole.analysis.overview.segmentations.rfm,
  );
});

test("a large file's report has the totals of everyone, and lists no members", () => {
  const { analysis, headCount } = run(EVENTS);
  const html = renderReport(analysis, { headCount, files: [], tables: { customer: 'a,b\n' } });
  const revenue = EVENTS.reduce((sum, { amount = 0 }) => sum + amount, 0);
  const totals = /"totals":\{"sampled":3000,"of":3000,.*?"buyers":3000,"revenue":([\d.]+)/.exec(
    html,
  );
  expect(Number(totals[1])).toBeCloseTo(revenue, 3);
  expect(html).toContain('"funnel":{"sampled":6000,"of":6000');
  expect(html).toContain('"members":{}');
});

test('fewer customers are kept in memory where each has bought much', () => {
  const sales = Array.from({ length: 200 * 300 }, (_, i) => ({
    customerId: `c${i % 200}`,
    type: 'purchase',
    time: Date.UTC(2024, 0, 1 + (i % 7)),
    amount: i % 211,
  }));
  const { analysis } = run(sales, { mostSampled: 600 });
  expect(analysis.overview.customers).toBe(200);
  // 600 customers of 50 lines are as much as 100 of 300.
  expect(analysis.customers.length).toBeLessThanOrEqual(100);
  expect(analysis.customers.length).toBeGreaterThan(30);
});
