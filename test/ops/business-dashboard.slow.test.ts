import { expect, test } from 'vitest';
import { Api, bearer, NOON, TIERS } from '../support/api.js';
import { readProjectFile } from '../support/manual.js';
import { startPrometheus } from '../support/prometheus.js';
import { serveProcess, until } from '../support/shoal.js';

const { panels } = JSON.parse(readProjectFile('ops/grafana/dashboards/business.json'));

/** A panel's query over the whole life of the counters. `increase` would extrapolate at the edges. */
const queryOf = (title) =>
  panels
    .find((panel) => panel.title === title)
    .targets[0].expr.replaceAll('$job', 'shoal')
    .replace(/increase\((.*?)\[\$__range\]\)/g, '$1');

const sale = (type, orderId, more) => ({
  type,
  customerId: 'ann',
  orderId,
  time: NOON,
  amount: 10,
  ...more,
});
const version = (orderId, day, more) =>
  sale('order', orderId, { updatedAt: `2024-03-0${day}T12:00:00Z`, ...more });

test('Prometheus scrapes with the metrics token, and the dashboard counts each sale once', async (context) => {
  const env = { SHOAL_TOKEN: 'owner', SHOAL_METRICS_TOKEN: 'scraper' };
  const shoal = await serveProcess({ config: TIERS, env });
  const api = new Api(shoal.url, bearer('owner'));
  const prometheus = await startPrometheus(context, [shoal], 'scraper');
  const shown = async (title) => (await prometheus.query(queryOf(title)))[0]?.value;

  const events = [
    // Four sales: an order that is edited and refunded, one that is reinstated, a receipt of two
    // lines, and an order that also arrives as a purchase.
    ...[version('1', 1), version('1', 2, { amount: 12 }), version('1', 3, { refunded: 5 })],
    ...[version('2', 1), version('2', 2, { status: 'cancelled' }), version('2', 3)],
    ...[sale('purchase', '3', { itemId: 'tea' }), sale('purchase', '3', { itemId: 'mug' })],
    ...[version('4', 1), sale('purchase', '4')],
    // No sale: a cancelled order.
    ...[version('5', 1), version('5', 2, { status: 'cancelled' })],
    // Four of these sixteen events have no customer.
    ...['6', '7', '8'].map((id) => version(id, 1, { customerId: undefined })),
    sale('purchase', '9', { customerId: undefined }),
  ];
  for (const event of events) expect((await api.post(event)).status).toBe(202);
  await until(async () => (await prometheus.query('sum(shoal_events_total)'))[0]?.value === 16);

  expect((await api.get('/customers/ann')).body.features.frequency).toBe(4);
  expect(await shown('Sales')).toBe(4);
  expect(await shown('Sales events with no customer')).toBe(0.25);
});
