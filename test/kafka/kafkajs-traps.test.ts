// What stock kafkajs does on a real broker: the reasons for the code in src/kafka.
import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { TestDeployment } from '../support/kafka.js';
import { meddledClient } from '../support/meddled-client.js';
import { until } from '../support/shoal.js';

const END_TXN = 26;

async function setUp(context, partitions = 1, settings = {}) {
  const kafka = new TestDeployment(context);
  await kafka.createTopic('t', partitions, settings);
  const topic = kafka.topic('t');
  const send = (sender, value, key = 'k') => sender.send({ topic, messages: [{ key, value }] });
  const begin = async (name) =>
    (await kafka.producer({ transactionalId: kafka.topic(name) })).transaction();
  return { kafka, topic, send, begin };
}

async function consume({ kafka, topic }, { run, ...options } = {}) {
  const consumer = kafka.client.consumer({
    groupId: randomUUID(),
    maxWaitTimeInMs: 50,
    ...options,
  });
  const seen = { values: [], fetches: 0, errors: [], joins: [] };
  consumer.on(consumer.events.FETCH, () => seen.fetches++);
  consumer.on(consumer.events.CRASH, ({ payload }) => seen.errors.push(payload.error.message));
  consumer.on(consumer.events.GROUP_JOIN, ({ payload }) =>
    seen.joins.push(payload.memberAssignment[topic]),
  );
  onTestFinished(() => void consumer.disconnect().catch(() => {}));
  await consumer.subscribe({ topic, fromBeginning: true });
  await consumer.run(
    run ?? { eachMessage: async ({ message }) => seen.values.push(String(message.value)) },
  );
  return seen;
}

test('read_committed lets aborted records through when transactions overlap', async (context) => {
  const setup = await setUp(context);
  const { kafka, send, begin } = setup;
  const [first, second] = [await begin('a'), await begin('b')];
  await send(first, 'aborted');
  await send(second, 'aborted');
  await second.abort();
  // The order of the markers matters, and a new holder of the id waits until this one is written.
  await begin('b');
  await first.abort();
  await send(await kafka.producer(), 'end');
  const seen = await consume(setup);
  await until(() => seen.values.includes('end'));
  expect(seen.values).toContain('aborted');
});

test('a key of four zero bytes is taken for an abort marker', async (context) => {
  const setup = await setUp(context);
  const transaction = await setup.begin('a');
  await setup.send(transaction, 'aborted', Buffer.alloc(4));
  await transaction.abort();
  const seen = await consume(setup);
  expect(await until(() => seen.values[0])).toBe('aborted');
});

test('a failed EndTxn is not retried, and leaves the producer stuck', async (context) => {
  const { kafka, send } = await setUp(context);
  const client = meddledClient(kafka.brokers, ({ api, socket, pass }) =>
    api === END_TXN ? socket.destroy(new Error('cut')) : pass(),
  );
  const producer = await kafka.producer({ transactionalId: kafka.topic('a') }, client);
  const transaction = await producer.transaction();
  await send(transaction, 'x');
  await expect(transaction.commit()).rejects.toThrow('cut');
  await expect(producer.transaction()).rejects.toThrow('COMMITTING');
});

test('a null header value throws', async (context) => {
  const { kafka, topic } = await setUp(context);
  const producer = await kafka.producer();
  await expect(
    producer.send({ topic, messages: [{ value: 'x', headers: { a: null } }] }),
  ).rejects.toThrow();
});

test('an earlier producer is fenced at the first transaction, not at connect', async (context) => {
  const { kafka, send, begin } = await setUp(context);
  const old = await begin('a');
  const heir = await kafka.producer({ transactionalId: kafka.topic('a') });
  await send(old, 'still allowed');
  await heir.transaction();
  await expect(send(old, 'fenced')).rejects.toThrow('epoch');
});

test('offsets sent in a transaction are taken as committed even if it aborts', async (context) => {
  const setup = await setUp(context);
  const { kafka, topic, send, begin } = setup;
  await send(await kafka.producer(), 'x');
  const uncommitted = [];
  const eachBatch = async ({ resolveOffset, uncommittedOffsets }) => {
    resolveOffset('0');
    const { topics } = uncommittedOffsets();
    const transaction = await begin('a');
    await transaction.sendOffsets({ consumerGroupId: kafka.prefix, topics });
    await transaction.abort();
    uncommitted.push(topics.length, uncommittedOffsets().topics.length);
  };
  await consume(setup, { groupId: kafka.prefix, run: { eachBatch, autoCommit: false } });
  await until(() => uncommitted.length === 2);
  expect(uncommitted).toEqual([1, 0]);
  const [{ partitions }] = await (await kafka.admin()).fetchOffsets({
    groupId: kafka.prefix,
    topics: [topic],
  });
  expect(partitions[0].offset).toBe('-1');
});

test('a fetch that holds only a batch emptied by compaction does not advance', async (context) => {
  const eager = { 'cleanup.policy': 'compact', 'segment.ms': 50, 'min.cleanable.dirty.ratio': 0 };
  const setup = await setUp(context, 1, eager);
  const { kafka, topic, send } = setup;
  // An idempotent producer's last batch is kept, empty, to remember its sequence number.
  await send(await kafka.producer({ idempotent: true }), 'old');
  const producer = await kafka.producer();
  await until(async () => {
    await send(producer, 'new');
    return !(await kafka.kcat(['-C', '-t', topic, '-e', '-q'])).includes('old');
  });
  const seen = await consume(setup, { maxBytesPerPartition: 70 });
  await until(() => seen.fetches > 30);
  expect(seen.values).toEqual([]);
});

test('nothing heartbeats while a handler works', async (context) => {
  const setup = await setUp(context);
  const { kafka } = setup;
  await setup.send(await kafka.producer(), 'x');
  const options = { groupId: kafka.prefix, sessionTimeout: 1_000, heartbeatInterval: 100 };
  const seen = await consume(setup, {
    ...options,
    run: { eachMessage: () => new Promise(() => {}) },
  });
  const admin = await kafka.admin();
  await until(
    async () => (await admin.describeGroups([kafka.prefix])).groups[0].members.length === 0,
  );
  expect(seen.joins).toHaveLength(1);
});

test('the default assigner moves partitions between members that stay', async (context) => {
  const setup = await setUp(context, 12);
  const options = { groupId: setup.kafka.prefix, heartbeatInterval: 100 };
  const members = [await consume(setup, options), await consume(setup, options)];
  const shares = (size) =>
    until(
      () =>
        members.every(({ joins }) => joins.at(-1).length === size) &&
        members.map(({ joins }) => joins.at(-1)),
    );
  const before = await shares(6);
  await consume(setup, options);
  const after = await shares(4);
  expect(
    after.flatMap((share, i) => share.filter((partition) => !before[i].includes(partition))),
  ).not.toEqual([]);
});

test('an offset out of range is reset with no error', async (context) => {
  const setup = await setUp(context);
  const { kafka, topic, send } = setup;
  const producer = await kafka.producer();
  for (const value of ['a', 'b', 'c']) await send(producer, value);
  const admin = await kafka.admin();
  await admin.setOffsets({
    groupId: kafka.prefix,
    topic,
    partitions: [{ partition: 0, offset: '1' }],
  });
  await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '2' }] });
  const seen = await consume(setup, { groupId: kafka.prefix });
  await until(() => seen.values.length > 0);
  expect(seen).toMatchObject({ values: ['c'], errors: [] });
});

test('back-to-back transactions meet CONCURRENT_TRANSACTIONS, and an idle connection keeps a timer going', async (context) => {
  const { kafka, send } = await setUp(context);
  const errors = [];
  const logCreator = () => (entry) => errors.push(entry.log.error);
  const client = new kafkajs.Kafka({ brokers: kafka.brokers.split(','), logCreator });
  const producer = await kafka.producer({ transactionalId: kafka.topic('a') }, client);
  await until(async () => {
    for (let i = 0; i < 10; i++) {
      const transaction = await producer.transaction();
      await send(transaction, 'x');
      await transaction.commit();
    }
    return errors.some((error) => /concurrent/i.test(error));
  });
  const timers = vi.spyOn(globalThis, 'setTimeout');
  onTestFinished(() => timers.mockRestore());
  await until(() => timers.mock.calls.filter(([, delay]) => delay < 1).length > 200);
});

test("snappy is not built in, and librdkafka's partitioner is not Java's", async (context) => {
  const setup = await setUp(context, 6);
  const { kafka, topic } = setup;
  const keys = ['ann', 'bob', 'cy', 'dee'];
  await (await kafka.producer()).send({
    topic,
    messages: keys.map((key) => ({ key, value: 'x' })),
  });
  await kafka.kcat(
    ['-P', '-t', topic, '-K', ':', '-z', 'snappy'],
    keys.map((key) => `${key}:${'x'.repeat(999)}\n`).join(''),
  );
  const places = await kafka.kcat(['-C', '-t', topic, '-e', '-q', '-f', '%k%p\n']);
  expect(new Set(places.trim().split('\n')).size).toBeGreaterThan(keys.length);
  const seen = await consume(setup);
  expect(await until(() => seen.errors[0])).toMatch(/snappy.*not implemented/i);
});
