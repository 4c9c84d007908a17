import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { Shop } from '../../src/demo/shop.js';
import { TestDeployment } from '../support/kafka.js';
import { readProjectFile, tableUnder } from '../support/manual.js';
import { needProgram } from '../support/needs.js';
import { Child } from '../support/process.js';
import { startPrometheus } from '../support/prometheus.js';
import { Receiver } from '../support/receiver.js';
import { FIRST_DAY, purchase } from '../support/sales.js';
import { until } from '../support/shoal.js';

const VARIABLES = { job: 'shoal', segmentation: 'rfm', __rate_interval: '1m', __range: '1h' };

/** Every query of the dashboards, as Grafana would send it. */
function dashboardQueries() {
  return ['business', 'operator'].flatMap((name) => {
    const { panels, templating } = JSON.parse(
      readProjectFile(`ops/grafana/dashboards/${name}.json`),
    );
    const choices = templating.list
      .filter(({ type }) => type === 'query')
      .map(({ query }) => {
        const [, expr, label] = /^label_values\((.*), (\w+)\)$/.exec(query);
        return { expr, legendFormat: `{{${label}}}` };
      });
    return [...choices, ...panels.flatMap(({ targets }) => targets ?? [])].map(
      ({ expr, legendFormat }) => ({
        expr: expr.replace(/\$(\w+)/g, (_, variable) => VARIABLES[variable]),
        label: /{{(\w+)}}/.exec(legendFormat)?.[1] ?? 'value',
      }),
    );
  });
}

test('every panel has data, and sums are right before and after a rebalance', async (context) => {
  needProgram(context, 'promtool');
  const kafka = new TestDeployment(context, { partitions: 4 });
  const receiver = await new Receiver().start();
  onTestFinished(() => receiver.stop());
  const env = {
    SHOAL_AUDIENCE_BUYERS_SECRET: receiver.secret,
    SHOAL_DESTINATION_TILLS_SECRET: receiver.secret,
  };
  const config = {
    audiences: {
      buyers: { when: 'frequency > 0', holdout: 0.3, measureDays: 5, webhook: receiver.url },
    },
    destinations: { tills: { url: receiver.url } },
    forecast: { horizonDays: 7 },
    sources: { till: { when: false, map: { type: 'kind', time: 'at' } } },
  };
  const instances = await Promise.all([
    kafka.serveProcess({ config, env }),
    kafka.serveProcess({ config, env }),
  ]);
  const [staying, leaving] = instances;
  const prometheus = await startPrometheus(context, instances);
  const total = async (series) => (await prometheus.query(`sum(${series})`))[0]?.value;
  await until(async () => (await total('up')) === 2);

  const shop = new Shop(7, FIRST_DAY);
  const sent = [];
  const trade = async (days) => {
    const events = Array.from({ length: days }, () => shop.tradeDay()).flat();
    sent.push(...events);
    await kafka.send(events, () => null);
    await until(() => kafka.isCaughtUp());
  };
  await trade(40);
  await staying.get('/sources/till', { method: 'POST', body: '{}' });
  await kafka.sendMessages([{ value: 'not an event' }]);
  // A forecast is scored once it is a horizon old.
  await until(async () => {
    await trade(1);
    return total('shoal_spend_rmse');
  });

  await until(async () => {
    for (const { expr, label } of dashboardQueries()) {
      const usable = (await prometheus.query(expr)).filter(
        (series) => Number.isFinite(series.value) && label in series,
      );
      expect(usable, expr).not.toEqual([]);
    }
    return true;
  }, 45_000);
  await until(() => total('ALERTS{alertname="ShoalDeadLetters", alertstate="firing"}'));

  const { body } = await staying.get('/metrics');
  const lint = await new Child('promtool', ['check', 'metrics'], { input: body }).exited;
  expect(lint).toMatchObject({ status: 0, stderr: '' });
  const served = [...body.matchAll(/^# TYPE (shoal_\w+)/gm)].map(([, name]) => name);
  const documented = tableUnder('docs/metrics.md', 'Metrics of Shoal').map(([name]) => name);
  expect(served.toSorted()).toEqual(documented);
  const alerted = readProjectFile('ops/alerts.yml').match(/shoal_\w+/g);
  expect(served).toEqual(expect.arrayContaining(alerted));

  const known = sent.filter(({ customerId }) => customerId !== undefined);
  const purchases = known.filter(({ type }) => type === 'purchase');
  const sumOf = (lines) => lines.reduce((sum, { amount }) => sum + Number(amount), 0);
  const revenue =
    sumOf(purchases.flatMap(({ lines }) => lines)) -
    sumOf(known.filter(({ type }) => type === 'refund'));
  const distinct = (events) => new Set(events.map(({ customerId }) => customerId)).size;
  const sumsAreRight = (owners) =>
    until(async () => {
      expect(await prometheus.query('count by (instance) (shoal_lag_events)')).toHaveLength(owners);
      expect(await total('1 - shoal_partition_restoring')).toBe(4);
      expect(await total('shoal_lag_events')).toBe(0);
      expect(await total('shoal_customers')).toBe(distinct(known));
      expect(await total('shoal_segment_size{segmentation="rfm"}')).toBe(distinct(purchases));
      expect(await total('shoal_audience_members')).toBe(distinct(purchases));
      expect(await total('shoal_segment_revenue{segmentation="rfm"}')).toBeCloseTo(revenue, 2);
      return true;
    }, 45_000);
  await sumsAreRight(2);
  expect(await total('shoal_events_total')).toBe(sent.length);
  await leaving.stop();
  await sumsAreRight(1);
  // The instance that loses partitions, and lives, must stop reporting them.
  const port = new URL(leaving.url).port;
  await kafka.serveProcess({ config, env, args: ['--port', port] });
  await sumsAreRight(2);
});

test('the lag of a partition that is stuck keeps growing', async (context) => {
  // A registry that takes Shoal's schemas, and fails when it is asked for one.
  const registry = createServer(({ method }, response) => {
    response.writeHead(method === 'POST' ? 200 : 500).end('{"id": 1}');
  }).listen(0, '127.0.0.1');
  await once(registry, 'listening');
  onTestFinished(() => registry.close());
  const kafka = new TestDeployment(context, { partitions: 1 });
  const shoal = await kafka.serveProcess({
    args: ['--registry', `http://127.0.0.1:${registry.address().port}`],
  });
  const sales = (count) => Array(count).fill(purchase('a', '2024-03-01T12:00:00Z'));
  await kafka.send(sales(3));
  await until(() => kafka.isCaughtUp());
  await kafka.sendMessages([{ value: Buffer.from([0, 0, 0, 0, 9, 0]) }]);
  await until(async () => (await shoal.metric('shoal_ready')) === 0);
  await kafka.send(sales(10));
  await until(async () => (await shoal.metric('shoal_lag_events')) >= 11);
  expect(await shoal.metric('shoal_lag_events')).toBe(11);
});
