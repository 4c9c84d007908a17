import { expect, onTestFinished, test } from 'vitest';
import { startBroker } from '../../scripts/kafka-broker.js';
import { LightDeployment } from '../support/kafka.js';
import { meddledClient, PRODUCE } from '../support/meddled-client.js';
import { lacking } from '../support/needs.js';
import { purchase, shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';

const events = shopEvents(90, { ids: false });

test('a broker that is down at the start, or dies under load, is waited for', async (context) => {
  const broker = await startBroker().catch((error) =>
    lacking(context, `no Kafka to stop and start: ${error.message}`),
  );
  onTestFinished(() => broker.stop());
  const kafka = new LightDeployment(context, { brokers: broker.address });
  await broker.halt();
  const shoal = await kafka.launch().listening();
  const saysSo = async () => {
    const { status, body } = await shoal.get('/readyz');
    return (
      status === 503 && body.problems.some((text) => text.startsWith(`Kafka at ${broker.address}`))
    );
  };
  await until(saysSo);
  expect(shoal.logged('ECONNREFUSED')).not.toEqual([]);
  expect((await shoal.get('/healthz')).status).toBe(200);
  expect((await shoal.post(events[0])).status).toBe(503);
  await broker.resume();
  await shoal.ready();

  await kafka.send(events, () => null);
  await broker.halt();
  await until(saysSo);
  await broker.resume();
  await kafka.verify(events);
  await shoal.ready();
});

test('on two brokers a retried send repeats records; Shoal counts once when one of them dies', async (context) => {
  const start = (options) =>
    startBroker(options).catch((error) =>
      lacking(context, `no Kafka to make a cluster of: ${error.message}`),
    );
  const settings = {
    'broker.session.timeout.ms': 4_000,
    'broker.heartbeat.interval.ms': 500,
    'offsets.topic.replication.factor': 2,
    'transaction.state.log.replication.factor': 2,
  };
  const first = await start({ settings });
  onTestFinished(() => first.stop());
  const second = await start({ settings, joining: first });
  onTestFinished(() => second.stop());
  const kafka = new LightDeployment(context, {
    brokers: first.address,
    partitions: 4,
    kafka: { replicationFactor: 2 },
  });
  await kafka.createTopic('t', 2);

  let meddled = 0;
  const client = meddledClient(first.address, ({ api, socket, pass }) => {
    if (api !== PRODUCE || ++meddled > 2) return pass();
    return meddled === 1 ? socket.destroy(new Error('cut')) : setTimeout(pass, 1_500);
  });
  const messages = [0, 1].map((partition) => ({ partition, value: 'x' }));
  await (await kafka.producer({ idempotent: true }, client)).send({
    topic: kafka.topic('t'),
    messages,
  });
  const ends = await (await kafka.admin()).fetchTopicOffsets(kafka.topic('t'));
  expect(ends.map(({ high }) => high).sort()).toEqual(['1', '2']);

  // While the second is down, Shoal's partitions and coordinators must move to the first. The topic
  // above has no copy, and its lost leader must not hold Shoal up.
  const shoal = await kafka.serve();
  const events = shopEvents(120, { ids: false });
  await kafka.send(events, () => null);
  await until(async () => (await shoal.metric('shoal_events_total')) > 0);
  await second.halt();
  const later = Array.from({ length: 20 }, (_, i) =>
    purchase(`later${i}`, events.at(-1).time, 10, { id: 'once' }),
  );
  await until(async () => (await shoal.post(later)).status === 202);
  for (const { customerId } of later) await until(() => shoal.customer(customerId));
  // The verifier's own kafkajs is held up by that topic.
  await second.resume();
  await kafka.verify([...events, ...later]);
});
