// Topics whose max.message.bytes is under Kafka's default.
import { expect, onTestFinished, test } from 'vitest';
import { Fault } from '../../src/base/errors.js';
import { Brokers } from '../../src/kafka/brokers.js';
import { Link } from '../../src/kafka/link.js';
import { PartitionReader } from '../../src/kafka/partition-reader.js';
import { TransactionWriter, Writer } from '../../src/kafka/writers.js';
import { TestDeployment } from '../support/kafka.js';
import { shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';

const limited = (bytes, policy = 'delete') => ({
  'max.message.bytes': bytes,
  'cleanup.policy': policy,
});

async function smallTopic(context) {
  const kafka = new TestDeployment(context);
  await kafka.createTopic('t', 1, limited(5_000));
  const link = new Link(new Brokers(kafka.brokers.split(',')));
  onTestFinished(() => link.cut());
  return { link, topic: kafka.topic('t') };
}

test.for(['none', 'lz4', 'gzip'])(
  'a transaction larger than the limit arrives whole, once and in order (compression: %s)',
  async (compression, context) => {
    const { link, topic } = await smallTopic(context);
    const messages = Array.from({ length: 1_001 }, (_, i) => ({
      key: i % 7 ? Buffer.from(`k${i}`) : null,
      value: i % 5 ? Buffer.from(String(Math.sin(i)).repeat(i % 9)) : null,
      headers: i % 3 ? undefined : { n: Buffer.from(String(i)) },
    }));
    const writer = await TransactionWriter.fence(link, topic);
    const commit = () => writer.commit([{ topic, partition: 0, messages, compression }]);
    // A marker takes the offset between the two.
    expect([await commit(), await commit()]).toEqual([1_000, 2_002]);
    const read = [];
    for await (const some of new PartitionReader(link, topic, 0).readToEnd()) read.push(...some);
    expect(read.map(({ key, value, headers }) => ({ key, value, headers }))).toEqual([
      ...messages,
      ...messages,
    ]);
  },
);

test('one message over the limit is a fault that names the topic and the setting', async (context) => {
  const { link, topic } = await smallTopic(context);
  const messages = ['small', 'x'.repeat(6_000)].map((value) => ({ key: null, value }));
  const error = await new Writer(link).send([{ topic, partition: 0, messages }]).catch((e) => e);
  expect(error).toBeInstanceOf(Fault);
  expect(error.message).toMatch(new RegExp(`${topic} .* 6\\d{3} bytes.*max.message.bytes`));
});

test('the service works with low limits on its input and outputs, and doctor warns', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 1 });
  await kafka.createTopic('events', 1, limited(500_000));
  await kafka.createTopic('segments', 1, limited(20_000, 'compact'));
  await kafka.createTopic('transitions', 1, limited(20_000));
  await kafka.createTopic('samples', 1, limited(20_000, 'compact'));
  const events = shopEvents(300);
  await kafka.send(events);
  const shoal = await kafka.serve();
  await kafka.verify(events);
  await until(async () => (await shoal.customer(events[0].customerId)).predictions.spend);
  const { body } = await shoal.post([{ ...events[0], note: 'x'.repeat(600_000) }, events[0]]);
  expect(body).toMatchObject({
    accepted: 1,
    rejected: [{ index: 0, reason: expect.stringContaining('max.message.bytes is 500000') }],
  });
  const { status, stdout } = await kafka.run('doctor');
  expect(status).toBe(0);
  expect(stdout).toContain(`${kafka.topic('segments')} has max.message.bytes=20000`);
  expect(stdout).not.toContain('max.message.bytes=500000');
});

test.for([
  ['samples', limited(2_000, 'compact'), 16_384],
  ['dead-letters', limited(2_000), 16_384],
])(
  'a %s topic too small for one message is an error at start and in doctor',
  async ([name, settings, least], context) => {
    const kafka = new TestDeployment(context, { partitions: 1 });
    await kafka.createTopic(name, 1, settings);
    const remedy = expect.stringContaining(`Set it to at least ${least}.`);
    expect(await kafka.run('doctor')).toMatchObject({ status: 1, stdout: remedy });
    expect(await kafka.launch().exited).toMatchObject({ status: 1, stderr: remedy });
  },
);
