import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { hashText } from '../../src/base/hashing.js';
import { COMPACTED, LightDeployment } from '../support/kafka.js';
import { shopEvents } from '../support/sales.js';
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

test('a changed k relabels with no replay, and a changed time zone is refused', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 2 });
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
