import { expect, onTestFinished, test } from 'vitest';
import { configOf } from '../audiences/engine.js';
import { TestDeployment } from '../support/kafka.js';
import { purchase } from '../support/sales.js';
import { until } from '../support/shoal.js';
import { asHistory } from '../support/steady.js';
import { dateOf, entriesIn, lapsedOn, salesOn, timeOf, WIN_BACK } from '../support/steady-shop.js';
import { Subscriber } from '../support/subscriber.js';

const config = configOf(WIN_BACK);
const overviewOf = async (shoal) => (await shoal.get('/segments')).body;

test('a backlog that lies mostly in one input partition makes nobody look quiet, and a gap holds every partition', async (context) => {
  const [past, backlog] = [salesOn(0, 60), salesOn(60, 100)];
  const all = [...past, ...backlog];
  const kafka = new TestDeployment(context);
  const first = await kafka.serve({ config });
  const subscriber = await Subscriber.start(kafka.brokers, [kafka.topic('audiences')]);
  onTestFinished(() => void subscriber.stop().catch(() => {}));
  const entered = () => new Set(entriesIn(subscriber.values(kafka.topic('audiences'))));
  await kafka.send(asHistory(past));
  await until(() => entered().size === lapsedOn(59, past).length);
  await first.stop();

  // The large till's sales are in no order of time, and the padding makes them slow to read.
  const padding = 'x'.repeat(1_000);
  const isLarge = (_, i) => i % 10 > 0;
  await kafka.sendMessages([
    ...backlog
      .filter(isLarge)
      .toReversed()
      .map((sale) => ({ partition: 0, value: JSON.stringify({ ...sale, padding }) })),
    ...backlog
      .filter((sale, i) => !isLarge(sale, i))
      .map((sale, i) => ({ partition: 1 + (i % 2), value: JSON.stringify(sale) })),
  ]);
  const shoal = await kafka.serve({ config, data: first.data });
  await until(() => lapsedOn(99, all).every((id) => entered().has(id)));
  expect(await overviewOf(shoal)).toMatchObject({ asOf: dateOf(99), gap: null });
  const mayEnter = new Set([...lapsedOn(59, past), ...lapsedOn(99, all)]);
  expect([...entered()].filter((id) => !mayEnter.has(id))).toEqual([]);

  const before = entered().size;
  await kafka.send([purchase('c1', timeOf(140))]);
  const { gap, asOf } = await until(async () => {
    const overview = await overviewOf(shoal);
    return overview.gap && overview;
  });
  expect([asOf, gap.from, gap.to, gap.buyers]).toEqual([dateOf(99), dateOf(100), dateOf(139), 0]);
  expect(entered().size).toBe(before);
  expect((await shoal.get('/closure', { method: 'POST' })).body).toEqual({ until: dateOf(139) });
  await until(() => entered().size >= 1_400);
});

test('partitions that see different currencies at once agree on one base', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 4 });
  await kafka.createTopic('events', 4);
  const codes = ['GBP', 'JPY', 'EUR'];
  const sales = Array.from({ length: 60 }, (_, i) =>
    purchase(`c${i}`, timeOf(0), 10, { currency: codes[i % 3] }),
  );
  await kafka.send(sales);
  await kafka.serve({ config: { workers: 2 } });
  const outputs = await kafka.outputs();
  await until(() => outputs.records().size + outputs.messages('dead-letters').length === 60);
  const taken = sales.filter(({ customerId }) => outputs.records().has(customerId));
  expect(taken.map(({ currency }) => currency)).toEqual(Array(20).fill(taken[0].currency));
});
