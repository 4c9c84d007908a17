import { expect, test } from 'vitest';
import { CommitCounts } from '../../src/metrics/commit-counts.js';
import { Metrics } from '../../src/metrics/metrics.js';
import { driftOf } from '../../src/metrics/model-metrics.js';
import { purchase } from '../support/sales.js';
import { serve, tempFolder, until } from '../support/shoal.js';

test('drift is the share of members who would have to move', () => {
  const learned = [
    { id: 3, weight: 10 },
    { id: 5, weight: 10 },
    { id: 6, weight: 20 },
  ];
  const sizes = (...counts) => counts.map((size, i) => ({ id: learned[i].id, size }));
  expect(driftOf(learned, sizes(25, 25, 50))).toBe(0);
  expect(driftOf(learned, sizes(55, 15, 30).reverse())).toBeCloseTo(0.3);
  expect(driftOf(learned, sizes(0, 0, 0))).toBeUndefined();
});

test('a name that no segment has any longer leaves no series behind', async () => {
  const metrics = new Metrics(tempFolder());
  const render = (name) => {
    const segments = [{ name, size: 1, revenueShare: 1 }];
    const rfm = { inertia: 0, population: { revenue: 5 }, segments };
    return metrics.render({ customers: 1, segmentations: { rfm }, models: [] }, true);
  };
  const counts = new CommitCounts();
  counts.addTransition({ segmentation: 'rfm', cause: 'time', to: 'At risk' });
  metrics.countCommit(0, counts);
  expect(await render('At risk')).toContain('cause="time",to="At risk"} 1');
  expect(await render('Lost')).not.toContain('At risk');
});

test('without Kafka, each event is timed, and the store and the sweep are reported', async () => {
  const shoal = await serve();
  const sweptAt = await shoal.metric('shoal_last_sweep_timestamp_seconds');
  const sale = purchase('a', '2024-03-01T12:00:00Z');
  await shoal.post([sale, purchase('b', sale.time), { type: 'nonsense' }]);
  await shoal.post([sale]);
  expect(await shoal.metric('shoal_event_latency_seconds_count')).toBe(3);
  expect(await shoal.metric('shoal_cache_lookups_total', 'hit')).toBeGreaterThan(0);
  expect(await shoal.metric('shoal_cache_lookups_total', 'miss')).toBe(0);
  expect(await shoal.metric('shoal_store_size_bytes')).toBeGreaterThan(0);
  await until(async () => (await shoal.metric('shoal_last_sweep_timestamp_seconds')) > sweptAt);

  await shoal.stop();
  const again = await serve({ data: shoal.data });
  await again.post([sale]);
  // A start reads the store into memory.
  expect(await again.metric('shoal_cache_lookups_total', 'hit')).toBe(1);
  expect(await again.metric('shoal_cache_lookups_total', 'miss')).toBe(0);
});
