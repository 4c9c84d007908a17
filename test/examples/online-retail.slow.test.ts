// Reference values are from scikit-learn, and the table from the published analysis.
import { expect, test } from 'vitest';
import { summariesOf } from '../support/both-ways.js';
import { DAY, LARGE_CACHE, TestEngine } from '../support/engine.js';
import { example, only } from '../support/examples.js';
import { retailFile, retailInvoices } from '../support/retail.js';
import { segment } from '../support/shoal.js';
import { inertiaRatioOf, namesOf, steadinessOf } from '../support/steady.js';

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

test('replayed by day, the online model stays near the best, and its labels are steady', async (context) => {
  const byDay = new Map();
  const eventDays = new Map();
  for (const event of retailInvoices(context)) {
    const day = Math.floor(Date.parse(event.time) / DAY);
    byDay.set(day, [...(byDay.get(day) ?? []), event]);
    eventDays.set(event.customerId, [...(eventDays.get(event.customerId) ?? []), day]);
  }
  const engine = new TestEngine(
    { segmentations: only({ rfm: {} }), expense: false },
    { publishes: false, cacheBytes: LARGE_CACHE },
  );
  const [ratios, names] = [[], new Set()];
  const first = Math.min(...byDay.keys());
  for (let day = first; day <= Math.max(...byDay.keys()); day++) {
    await engine.send(byDay.get(day) ?? []);
    await engine.send({ type: 'view', time: (day + 0.95) * DAY });
    await engine.settle({ quiet: false });
    if (day >= first + 90) names.add(namesOf(summariesOf(engine).rfm).join());
    if (new Date((day + 1) * DAY).getUTCDate() !== 1) continue;
    const records = [...eventDays.keys()].flatMap((id) => engine.record(id) ?? []);
    ratios.push(inertiaRatioOf(records));
  }
  expect(ratios).toHaveLength(12);
  expect(Math.max(...ratios.slice(2))).toBeLessThan(1.03);
  const { modelShare, worstDay } = steadinessOf(engine.transitions, first + 90);
  expect(names.size).toBe(1);
  expect(modelShare).toBeLessThan(0.25);
  expect(worstDay).toBeLessThan(0.05);
  expect(undone(engine.transitions, eventDays).length / engine.transitions.length).toBeLessThan(
    0.01,
  );
}, 400_000);
