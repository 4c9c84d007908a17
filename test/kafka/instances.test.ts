import { readFileSync } from 'node:fs';
import kafkajs from 'kafkajs';
import { expect, test } from 'vitest';
import { dataFiles } from '../support/damage.js';
import { assigned, COMPACTED, feed, isWorking, LightDeployment } from '../support/kafka.js';
import { startLoad } from '../support/load.js';
import { lacking } from '../support/needs.js';
import { purchase, shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';

const events = shopEvents(90, { ids: false });

test('from 1 to 3 instances and back, partitions stick and the learner moves with its models', async (context) => {
  const kafka = new LightDeployment(context, {
    partitions: 6,
    kafka: { sessionTimeoutSeconds: 8 },
  });
  const first = await kafka.serve();
  const outputs = await kafka.outputs();
  const load = startLoad(kafka);
  await until(() => outputs.models().get('rfm'));

  const second = await kafka.serveProcess();
  await until(async () => assigned(first).length === 3 && (await isWorking(second)));
  const before = [first, second].map(assigned);
  const third = await kafka.serve();
  await until(() => isWorking(third));
  const all = [first, second, third];
  await until(() => all.flatMap(assigned).sort().join() === '0,1,2,3,4,5');
  await third.ready();
  for (const i of [0, 1]) expect(before[i]).toEqual(expect.arrayContaining(assigned(all[i])));
  expect(third.logged('Replayed the changelog').map(({ from }) => from)).toEqual([0, 0]);
  await until(async () => {
    const versions = await Promise.all(all.map((each) => each.metric('shoal_model_version')));
    return new Set(versions).size === 1;
  });

  expect(assigned(first)).toContain(0);
  await Promise.all([first.stop(), second.stop('SIGKILL')]);
  const { version } = outputs.models().get('rfm');
  await until(() => outputs.models().get('rfm').version > version + 1);
  await kafka.verify(await load.finish());
  const published = outputs.messages('models').filter(({ key }) => String(key) === 'rfm');
  const models = published.map(({ value }) => JSON.parse(value));
  expect(models.map((model) => model.version)).toEqual(models.map((_, i) => i + 1));
  expect(models.at(-1).clusters.segments.map(({ id }) => id)).toEqual([0, 1, 2, 3, 4]);
});

test('a restore finishes on a compacted changelog, and an old copy brings nobody back', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  const eager = { 'segment.ms': 200, 'min.cleanable.dirty.ratio': 0, 'delete.retention.ms': 1 };
  await kafka.createTopic('changelog', 1, { ...COMPACTED, ...eager });
  const old = await feed(kafka, [...events.slice(0, 2_000), purchase('zelda', events[0].time)]);

  const shoal = await kafka.serve();
  await kafka.send([
    { type: 'erase', customerId: 'zelda', time: Date.now() },
    ...events.slice(2_000, -500),
  ]);
  await until(() => kafka.isCaughtUp());
  await until(async () => {
    // Each commit lets the broker close a segment and clean again.
    await kafka.send([{ type: 'view', time: events[0].time }]);
    const keys = await kafka.kcat(['-C', '-t', kafka.topic('changelog'), '-e', '-q', '-f', '%k\n']);
    return !keys.includes('zelda');
  });
  await shoal.stop();

  const again = await kafka.serve({ data: old.data });
  expect(again.logged("older than the changelog's tombstones")).toHaveLength(1);
  const [{ high }] = await (await kafka.admin()).fetchTopicOffsets(kafka.topic('changelog'));
  expect(again.logged('Replayed').at(-1).records).toBeLessThan(0.9 * high);
  expect(await again.customer('zelda')).toBeUndefined();
  await kafka.send(events.slice(-500));
  await kafka.verify(events);
});

test('a restore survives a rebalance in the middle', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 2 });
  await feed(kafka, events.slice(0, -500));
  // A transaction that is left open on the changelog holds every restore just short of its end.
  const blocker = await (
    await kafka.producer({ transactionalId: kafka.topic('blocker') })
  ).transaction();
  const messages = [0, 1].map((partition) => ({ key: 'never', value: 'committed', partition }));
  await blocker.send({ topic: kafka.topic('changelog'), messages });

  const restoring = async (shoal) =>
    (await shoal.get('/readyz')).body.problems.filter((text) => /^partition.*restoring/.test(text));
  const first = await kafka.launch().listening();
  await until(
    async () => (await restoring(first)).length === 2 && dataFiles(first.data).length >= 3,
  );
  const second = await kafka.launch().listening();
  await until(
    async () => (await restoring(first)).length === 1 && (await restoring(second)).length === 1,
  );
  await blocker.abort();
  await kafka.send(events.slice(-500));
  await kafka.verify(events);
  await Promise.all([first.ready(), second.ready()]);
});

test('memory stays bounded with a backlog twice its size', async (context) => {
  if (process.platform !== 'linux') lacking(context, 'peak memory is read from /proc');
  const kafka = new LightDeployment(context, { partitions: 2 });
  await kafka.createTopic('events', 2);
  const sale = purchase('ann', '2024-03-01', 1);
  const value = JSON.stringify({ ...sale, padding: 'x'.repeat(100_000) });
  const producer = await kafka.producer();
  const batch = { topic: kafka.topic('events'), compression: kafkajs.CompressionTypes.GZIP };
  for (let i = 0; i < 400; i++)
    await producer.send({ ...batch, messages: Array(20).fill({ key: 'ann', value }) });
  const shoal = await kafka.serveProcess();
  await kafka.verify(Array(8_000).fill(sale));
  const peakKb = Number(
    /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${shoal.process.pid}/status`, 'utf8'))[1],
  );
  // The backlog is 800 MB.
  expect(peakKb).toBeLessThan(400_000);
});

test('a frozen instance that wakes after its partitions have moved commits nothing', async (context) => {
  const kafka = new LightDeployment(context, { kafka: { sessionTimeoutSeconds: 3 } });
  const frozen = await kafka.serveProcess();
  const load = startLoad(kafka);
  await until(() => isWorking(frozen, 1_000));
  frozen.process.kill('SIGSTOP');
  const heir = await kafka.serve();
  await until(() => isWorking(heir, 1_000));
  expect(assigned(heir)).toEqual([0, 1, 2]);
  frozen.process.kill('SIGCONT');
  await until(() => frozen.logged('epoch').length > 0);
  await kafka.verify(await load.finish());
  await Promise.all([frozen.ready(), heir.ready()]);
});
