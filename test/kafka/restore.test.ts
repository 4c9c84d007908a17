import { cpSync, rmSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { dataFiles, scribble } from '../support/damage.js';
import { TestDeployment } from '../support/kafka.js';
import { chunks, purchase, shopEvents } from '../support/sales.js';
import { tempFolder, until } from '../support/shoal.js';

const COMPACTED = { 'cleanup.policy': 'compact', 'max.message.bytes': 8e6 };
const events = shopEvents(90, { ids: false });

async function feed(kafka, part, options) {
  const shoal = await kafka.serve(options);
  await kafka.send(part);
  await until(() => kafka.isCaughtUp());
  expect((await shoal.stop()).status).toBe(0);
  return shoal;
}

test('a stale, corrupt, foreign or deleted data folder is rebuilt', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 2 });
  const parts = chunks(events, Math.ceil(events.length / 6));
  const { data } = await feed(kafka, parts[0]);
  const backup = tempFolder();
  cpSync(data, backup, { recursive: true });
  await feed(kafka, parts[1], { data });

  const stale = await feed(kafka, parts[2], { data: backup });
  expect(stale.logged('rebuilding')).toEqual([]);
  expect(stale.logged('Replayed').map(({ from, records }) => from > 0 && records > 1)).toEqual([
    true,
    true,
  ]);

  scribble(dataFiles(backup)[0]);
  const corrupt = await feed(kafka, parts[3], { data: backup });
  expect(corrupt.logged('has changed since it was written; rebuilding')).toHaveLength(1);

  const other = await feed(new TestDeployment(context, { partitions: 2 }), [
    purchase('eve', '2020-01-01'),
  ]);
  const foreign = await feed(kafka, parts[4], { data: other.data });
  expect(foreign.logged('is a copy of another changelog')).toHaveLength(2);

  rmSync(data, { recursive: true });
  const shoal = await kafka.serve({ data });
  await kafka.send(parts[5]);
  await kafka.verify(events);
  expect(await shoal.customer('eve')).toBeUndefined();
});

test('a restore finishes on a compacted changelog, and an old copy brings nobody back', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 1 });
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
  const kafka = new TestDeployment(context, { partitions: 2 });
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

test('a changelog or a model in a newer format is refused', async (context) => {
  const value = Buffer.from([99, 0, 0, 0, 0]);
  value.writeUInt32BE(hashText('progress'), 1);
  value.writeUInt32BE(crc32(value), 1);
  for (const [topic, message] of [
    ['changelog', { key: 'progress', value }],
    ['models', { key: 'rfm', value: '{}', headers: { 'shoal-format': '99' } }],
  ]) {
    const kafka = new TestDeployment(context, { partitions: 1 });
    await kafka.createTopic(topic, 1, COMPACTED);
    await kafka.sendMessages([message], topic);
    const { status, stderr } = await kafka.launch().exited;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`${kafka.topic(topic)}.* format 99.* newer Shoal`),
    ]);
  }
});

test('a changed k relabels with no replay, and a changed time zone is refused', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 2 });
  const first = await kafka.serve();
  await kafka.send(events);
  const outputs = await kafka.verify(events);
  const names = () =>
    new Set([...outputs.records().values()].flatMap(({ segments }) => segments.rfm?.name ?? []));
  await until(() => names().size === 5);
  await first.stop();

  const refused = await kafka.launch({ config: { timeZone: 'Asia/Tokyo' } }).exited;
  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('summed by the days of UTC'),
  });

  const second = await kafka.serve({
    data: first.data,
    config: { segmentations: { rfm: { k: 3 } } },
  });
  await until(() => names().size === 3);
  await kafka.verify(events);
  expect(await second.metric('shoal_events_total')).toBe(0);
});
