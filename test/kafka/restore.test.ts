import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { COMPACTED, LightDeployment } from '../support/kafka.js';
import { purchase, shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';

const events = shopEvents(90, { ids: false });

test('a changelog or a model in a newer format is refused', async (context) => {
  const value = Buffer.from([99, 0, 0, 0, 0]);
  value.writeUInt32BE(hashText('progress'), 1);
  value.writeUInt32BE(crc32(value), 1);
  for (const [topic, message] of [
    ['changelog', { key: 'progress', value }],
    ['models', { key: 'rfm', value: '{}', headers: { 'shoal-format': '99' } }],
  ]) {
    const kafka = new LightDeployment(context, { partitions: 1 });
    await kafka.createTopic(topic, 1, COMPACTED);
    await kafka.sendMessages([message], topic);
    const { status, stderr } = await kafka.launch().exited;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(`${kafka.topic(topic)}.* format 99.* newer Shoal`),
    ]);
  }
});

test('a changed k and a changed time zone take effect with no replay', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 2 });
  const first = await kafka.serve();
  await kafka.send(events);
  const outputs = await kafka.verify(events);
  const names = () =>
    new Set([...outputs.records().values()].flatMap(({ segments }) => segments.rfm?.name ?? []));
  await until(() => names().size === 5);
  await first.stop();

  const second = await kafka.serve({
    data: first.data,
    config: { segmentations: { rfm: { k: 3 } } },
  });
  await until(() => names().size === 3);
  await kafka.verify(events);
  expect(await second.metric('shoal_events_total')).toBe(0);
  await second.stop();

  // Without order ids, one day's purchases are one order. In Tokyo these two are on the same day.
  const night = ['2021-01-01T23:00:00Z', '2021-01-02T01:00:00Z'].map((time) =>
    purchase('owl', time, 5, { orderId: undefined }),
  );
  const third = await kafka.serve({ data: first.data });
  await kafka.send(night);
  await until(async () => (await third.customer('owl'))?.features.frequency === 2);
  await third.stop();
  await kafka.serve({ data: first.data, config: { timeZone: 'Asia/Tokyo' } });
  await until(() => outputs.records().get('owl')?.features.frequency === 1);
});

test('a backlog of many fetches is counted exactly, with one record for each large round', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  const first = await kafka.serve();
  await kafka.send(events);
  const outputs = await kafka.verify(events);
  await until(() => [...outputs.records().values()].some(({ segments }) => segments.rfm));
  await first.stop();

  // About 8 MB, which is 16 fetches or more, and two or three rounds.
  const { time } = events.at(-1);
  const backlog = Array.from({ length: 4_000 }, (_, i) =>
    purchase('regular', time, 1, { orderId: `big-${i}`, note: 'x'.repeat(2_000) }),
  );
  for (let at = 0; at < backlog.length; at += 200) await kafka.send(backlog.slice(at, at + 200));
  await kafka.serve({ data: first.data });
  await until(() => outputs.records().get('regular')?.features.frequency === backlog.length);
  const records = await kafka.committedIn('segments');
  const counts = records
    .filter(({ key }) => String(key) === 'regular')
    .map(({ value }) => JSON.parse(value).features.frequency);
  expect(new Set(counts).size).toBeLessThan(12);
});
