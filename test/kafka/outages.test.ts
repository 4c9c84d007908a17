import { expect, test } from 'vitest';
import { feed, LightDeployment } from '../support/kafka.js';
import { chunks, purchase, shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';

const events = shopEvents(90, { ids: false });

test('input that expired unread stops Shoal, until it is told to go on', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  const sales = [1, 2, 4, 8].map((amount) => purchase('ann', '2024-03-01', amount));
  const first = await kafka.serve();
  await kafka.send(sales.slice(0, 1));
  await kafka.verify(sales.slice(0, 1));
  await first.stop();
  await kafka.send(sales.slice(1));
  await (await kafka.admin()).deleteTopicRecords({
    topic: kafka.topic('events'),
    partitions: [{ partition: 0, offset: '3' }],
  });

  const { status, stderr } = await kafka.launch().exited;
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/Offsets 1 to 2 .* expired .* kafka.skipExpiredInput/),
  ]);
  const again = await kafka.serve({ config: { kafka: { skipExpiredInput: true } } });
  await kafka.verify([sales[0], sales[3]]);
  expect(again.logged('Offsets 1 to 2')).toHaveLength(1);
});

test('an input topic that is created again and filled past the checkpoint stops Shoal', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  const sales = [1, 2, 4].map((amount) => purchase('ann', '2024-03-01', amount));
  await feed(kafka, sales.slice(0, 1));
  const [admin, topic] = [await kafka.admin(), kafka.topic('events')];
  await admin.deleteTopics({ topics: [topic] });
  await until(async () => !(await admin.listTopics()).includes(topic));
  await kafka.createTopic('events', 1);
  kafka.sender = undefined;
  await kafka.send(sales.slice(1));

  expect(await kafka.launch().exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(
      /events was deleted and created again: its id was [\w-]{22} and is now [\w-]{22}.* new kafka.prefix/,
    ),
  });
});

test('an input topic that gains partitions stops Shoal, and the remedy loses nothing', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 2 });
  const parts = chunks(events, Math.ceil(events.length / 3));
  const growAndSend = async (count, part) => {
    await (await kafka.admin()).createPartitions({
      topicPartitions: [{ topic: kafka.topic('events'), count }],
    });
    await until(
      async () =>
        (await (await kafka.admin()).fetchTopicOffsets(kafka.topic('events'))).length === count,
    );
    kafka.sender = undefined;
    await kafka.send(part);
  };
  const first = await kafka.serve();
  await kafka.send(parts[0]);
  await growAndSend(3, parts[1]);
  const { status, stderr } = await first.exited;
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/has 3 partitions.* into 2.* kafka.acceptGrownInput/),
  ]);

  await kafka.serve({ data: first.data, config: { kafka: { acceptGrownInput: true } } });
  await growAndSend(5, parts[2]);
  await kafka.verify(events);
});

test('a full disk stops Shoal with the remedy, and a restart counts right', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  // A limit on the size of files fails a write as a full disk does, and needs no root.
  const cramped = await kafka.serveProcess({
    wrapper: ['sh', '-c', 'ulimit -f 150; exec "$0" "$@"'],
  });
  await kafka.send(events);
  expect(await cramped.exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is full.*Free some space/),
  });
  await kafka.serve({ data: cramped.data });
  await kafka.verify(events);
});
