// Reference values are from scikit-learn, and the table from the published analysis.
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/base/random.js';
import { kMeans } from '../../src/learning/clustering/k-means.js';
import { Points } from '../../src/learning/points.js';
import { scale, scalingOf } from '../../src/learning/running-scaler.js';
import { DAY, TestEngine } from '../support/engine.js';
import { example, only } from '../support/examples.js';
import { retailFile, retailInvoices } from '../support/retail.js';
import { segment } from '../support/shoal.js';
import { rfmInertia } from '../support/verifier.js';

test.for([
  [5, 3_063.9, 0.975],
  [10, 1_222.3, 0.965],
])('the published recipe at k = %i', async ([k, inertia, accuracy], context) => {
  const { summary, customers } = await segment(
    retailFile(context),
    ...['--config', example('online-retail'), '--as-of', '2023-07-27', '--k', `${k}`],
  );
  expect(customers).toHaveLength(3_971);
  expect(
    customers.map((row) => [row.customer_id, row.recency_days, row.lines, row.monetary].join()),
  ).toEqual(
    expect.arrayContaining([
      '12346,4777,33,372.86',
      '12608,4652,16,415.79',
      '12748,4613,2634,22879.66',
    ]),
  );
  const { rfm } = summary.segmentations;
  expect(rfm.segments).toHaveLength(k);
  expect(rfm.inertia).toBeLessThan(1.02 * inertia);
  expect(rfm.inertia).toBeGreaterThan(0.98 * inertia);
  for (const name of ['tree', 'forest', 'mlp'])
    expect(rfm.classifiers[name], name).toBeGreaterThanOrEqual(accuracy);
});

function bestInertia(records, k) {
  const rows = records.map(({ features }) =>
    ['recencyDays', 'frequency', 'monetary'].map((name) => Math.log1p(Math.max(0, features[name]))),
  );
  const points = Points.of(3, rows);
  return kMeans(scale(points, scalingOf(points)), k, 30, seededRandom(99)).inertia;
}

/** Transitions that the customer's next one reverses within 7 days, with no event between. */
function undone(transitions, eventDays) {
  const last = new Map();
  return transitions.filter((move) => {
    const before = last.get(move.customerId);
    last.set(move.customerId, move);
    if (!before || move.to !== before.from) return false;
    const [from, to] = [before, move].map(({ time }) => Math.floor(Date.parse(time) / DAY));
    return to - from <= 7 && !eventDays.get(move.customerId).some((day) => day > from && day <= to);
  });
}

test('replayed by day, the online model stays near the best, and labels seldom flip back', async (context) => {
  const byDay = new Map();
  const eventDays = new Map();
  for (const event of retailInvoices(context)) {
    const day = Math.floor(Date.parse(event.time) / DAY);
    byDay.set(day, [...(byDay.get(day) ?? []), event]);
    eventDays.set(event.customerId, [...(eventDays.get(event.customerId) ?? []), day]);
  }
  const engine = new TestEngine(
    { segmentations: only({ rfm: {} }), expense: false },
    { publishes: false },
  );
  const ratios = [];
  for (let day = Math.min(...byDay.keys()); day <= Math.max(...byDay.keys()); day++) {
    await engine.send(byDay.get(day) ?? []);
    await engine.send({ type: 'view', time: (day + 0.95) * DAY });
    await engine.settle({ quiet: false });
    if (new Date((day + 1) * DAY).getUTCDate() !== 1) continue;
    const records = [...eventDays.keys()].flatMap((id) => engine.record(id) ?? []);
    const buyers = records.filter(({ features }) => features.frequency > 0);
    ratios.push(rfmInertia(buyers) / bestInertia(buyers, 5));
  }
  expect(ratios).toHaveLength(12);
  expect(Math.max(...ratios.slice(2))).toBeLessThan(1.03);
  expect(undone(engine.transitions, eventDays).length / engine.transitions.length).toBeLessThan(
    0.01,
  );
}, 400_000);
