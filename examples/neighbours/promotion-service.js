// Sends a win-back coupon, exactly once, for each entry into the audience in shoal.yaml.
//   node examples/neighbours/promotion-service.js --brokers 127.0.0.1:9092
//
// The coupons and the position in shoal.audiences are committed in one Kafka transaction, so a crash
// at any moment neither loses nor repeats one. Whatever mails them should pass the coupon's id on as
// an idempotency key. Run one of these: a second one fences the first.
import { parseArgs } from 'node:util';
import kafkajs from 'kafkajs';

const { values: options } = parseArgs({
  options: {
    brokers: { type: 'string', default: '127.0.0.1:9092' },
    prefix: { type: 'string', default: 'shoal' },
    // If Shoal has one.
    registry: { type: 'string' },
  },
});
const NAME = `promotions-${options.prefix}`;
const COUPONS = `${NAME}.coupons`;

/** @param {import('shoal-segments').AudienceChange} change */
function couponFor({ id, audience, customerId, change }) {
  const isDue = audience === 'win-back' && change === 'entered';
  return isDue ? [{ id: `win-back-${id}`, customerId, percentOff: 15 }] : [];
}

async function decoderFor(registry) {
  if (!registry) return (_topic, bytes) => JSON.parse(bytes);
  const { AvroDeserializer, SchemaRegistryClient, SerdeType } = await import(
    '@confluentinc/schemaregistry'
  );
  const client = new SchemaRegistryClient({ baseURLs: [registry] });
  const deserializer = new AvroDeserializer(client, SerdeType.VALUE, {});
  return (topic, bytes) => deserializer.deserialize(topic, bytes);
}

/** After any error the outcome of a commit is in doubt. A fresh start finds it out. */
function crash(error) {
  console.error(`${error.message}. Start the service again.`);
  process.exit(1);
}

const decode = await decoderFor(options.registry);
const kafka = new kafkajs.Kafka({
  clientId: NAME,
  brokers: options.brokers.split(','),
  logLevel: kafkajs.logLevel.NOTHING,
});

const admin = kafka.admin();
await admin.connect();
// One partition, because kafkajs can repeat messages when it retries a send that spans brokers.
await admin.createTopics({ topics: [{ topic: COUPONS, numPartitions: 1 }], waitForLeaders: false });
await admin.disconnect();

const producer = kafka.producer({
  transactionalId: NAME,
  createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
});
await producer.connect();
// Ends whatever an earlier run left open, before the consumer asks where that run had come to.
await (await producer.transaction()).abort();

async function handle({ topic, partition, messages }) {
  if (messages.length === 0) return;
  const changes = await Promise.all(messages.map(({ value }) => decode(topic, value)));
  const coupons = changes.flatMap(couponFor);
  const offset = String(BigInt(messages.at(-1).offset) + 1n);
  // kafkajs does not retry a transaction that opens with offsets while the last one is still ending.
  if (coupons.length === 0) {
    await consumer.commitOffsets([{ topic, partition, offset }]);
    return;
  }
  const transaction = await producer.transaction();
  await transaction.send({
    topic: COUPONS,
    messages: coupons.map((coupon) => ({ key: coupon.customerId, value: JSON.stringify(coupon) })),
  });
  await transaction.sendOffsets({
    consumerGroupId: NAME,
    topics: [{ topic, partitions: [{ partition, offset }] }],
  });
  await transaction.commit();
  for (const { id, customerId } of coupons) console.log(`Coupon ${id} for ${customerId}`);
}

// It reads committed messages only, as kafkajs does by default and librdkafka too, but not Java.
const consumer = kafka.consumer({
  groupId: NAME,
  sessionTimeout: 6_000,
  heartbeatInterval: 1_000,
  maxWaitTimeInMs: 500,
  allowAutoTopicCreation: false,
});
consumer.on(consumer.events.CRASH, ({ payload }) => crash(payload.error));
await consumer.connect();
await consumer.subscribe({ topic: `${options.prefix}.audiences`, fromBeginning: true });
await consumer.run({ autoCommit: false, eachBatch: ({ batch }) => handle(batch).catch(crash) });
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.once(signal, () => consumer.disconnect().finally(() => process.exit(0)));
}
