import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import {
  AvroDeserializer,
  AvroSerializer,
  JsonSerializer,
  ProtobufSerializer,
  SchemaRegistryClient,
  SerdeType,
} from '@confluentinc/schemaregistry';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { REGISTRY_PATH, startRegistry } from '../../scripts/registry.js';
import { homePartition } from '../../src/kafka/message.js';
import { Api } from '../support/api.js';
import { TestDeployment } from '../support/kafka.js';
import { lacking } from '../support/needs.js';
import { receiptMessage, receiptTypes } from '../support/receipts-proto.js';
import { purchase, shopEvents } from '../support/sales.js';
import { tempFile, until, withScript } from '../support/shoal.js';
import { brokenChains, differences, recount } from '../support/verifier.js';

let started;
afterAll(() =>
  started?.then(
    (registry) => registry.stop(),
    () => {},
  ),
);

async function setUp(context) {
  const kafka = new TestDeployment(context);
  started ??= startRegistry();
  const registry = await started.catch((error) =>
    lacking(context, `no schema registry: ${error.message}`),
  );
  const client = new SchemaRegistryClient({ baseURLs: [registry.url] });
  const deserializer = new AvroDeserializer(client, SerdeType.VALUE, {});
  return {
    kafka,
    registry,
    client,
    /** Serializes with Confluent's own serializer, under the schema given. */
    async messagesOf(events, schema) {
      const topic = kafka.topic(`writer${Math.random().toString(36).slice(2)}`);
      await client.register(`${topic}-value`, { schemaType: 'AVRO', schema });
      const serializer = new AvroSerializer(client, SerdeType.VALUE, { useLatestVersion: true });
      const messages = [];
      for (const event of events)
        messages.push({ key: event.customerId, value: await serializer.serialize(topic, event) });
      return messages;
    },
    async read(name, messages) {
      const values = [];
      for (const message of messages ?? (await kafka.outputs()).messages(name)) {
        message.avro ??= await deserializer.deserialize(kafka.topic(name), message.value);
        values.push(message.avro);
      }
      return values;
    },
  };
}

const EVENT_SCHEMA = readFileSync(new URL('../../schemas/event.avsc', import.meta.url), 'utf8');
const byId = (records) => new Map(records.map((record) => [record.customerId, record]));
const schemaOf = (fields) =>
  JSON.stringify({
    type: 'record',
    name: 'Sale',
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  });

test("Confluent's serializer writes the input and its deserializer reads the output", async (context) => {
  const { kafka, registry, messagesOf, read } = await setUp(context);
  const config = { kafka: { registry: registry.url } };
  const shoal = await kafka.serve({ config });
  const events = shopEvents(60);
  await kafka.sendMessages(
    await messagesOf(
      events.filter((_, i) => i % 2 === 0),
      EVENT_SCHEMA,
    ),
  );
  await kafka.send(events.filter((_, i) => i % 2 === 1));
  await until(async () => {
    const records = byId(await read('segments'));
    expect(differences(recount(events), records)).toEqual([]);
    expect(records.get('c00001').predictions.spend.horizonDays).toBe(90);
    expect(records.get('c00001')).toEqual(await shoal.customer('c00001'));
    expect(brokenChains(await read('transitions'), records)).toEqual([]);
    expect(
      (await read('models')).find(({ name }) => name === 'rfm').clusters.segments,
    ).toHaveLength(5);
    return true;
  });

  // Over HTTP its Avro transitions are the same JSON as anywhere.
  const written = (await read('transitions')).find(({ itemId }) => !itemId);
  const feed = (await new Api(shoal.url).subscribe('0')).read();
  const served = await until(() => feed.transitions.find(({ id }) => id === written.id));
  expect(served).toEqual({ ...written, itemId: undefined, mergedInto: undefined });

  // It reads its own Avro models back.
  await shoal.stop();
  const again = await kafka.serve({ config, data: shoal.data });
  expect(await again.metric('shoal_model_version', '"rfm"')).toBeGreaterThan(0);
});

test('orders, merges and currencies come as Avro, from a serializer and from send', async (context) => {
  const { kafka, registry, messagesOf } = await setUp(context);
  const config = { currency: { base: 'GBP', rates: { EUR: 0.5 } } };
  const shoal = await kafka.serve({ config: { ...config, kafka: { registry: registry.url } } });
  const time = Date.UTC(2024, 2, 1);
  const eventsOf = (customerId) =>
    [
      { type: 'order', customerId, orderId: '1', time, amount: 90 },
      {
        type: 'order',
        customerId,
        orderId: '1',
        time,
        updatedAt: time + 1,
        amount: '80',
        refunded: 30,
        currency: 'EUR',
      },
      { type: 'order', customerId, orderId: '2', time, status: 'cancelled', amount: 7 },
      { type: 'merge', customerId: 'ann', previousId: customerId, time },
    ].map((event) => ({ ...event, orderId: event.orderId && customerId + event.orderId }));
  await kafka.sendMessages(await messagesOf(eventsOf('card'), EVENT_SCHEMA));
  const file = tempFile(
    'orders.jsonl',
    eventsOf('web')
      .map((event) => JSON.stringify(event))
      .join('\n'),
  );
  expect((await kafka.run('send', file, '--registry', registry.url)).status).toBe(0);
  await until(async () => {
    expect(await shoal.customer('web')).toMatchObject({
      customerId: 'ann',
      features: { frequency: 2, monetary: 50 },
    });
    return true;
  });
});

test("what shoal send writes, Confluent's deserializer reads", async (context) => {
  const { kafka, registry, read } = await setUp(context);
  const file = tempFile('sales.csv', 'customer,date,qty,price\nann,2024-03-01,2,7.49\n');
  expect((await kafka.run('send', file, '--registry', registry.url)).status).toBe(0);
  const messages = await kafka.messagesIn('events', 1);
  expect(await read('events', messages)).toMatchObject([
    {
      customerId: 'ann',
      type: 'purchase',
      time: '2024-03-01T00:00:00.000',
      quantity: 2,
      amount: 14.98,
    },
  ]);
});

test.for(['JSON', 'Avro'])(
  'a time with no zone, sent as %s, is in the zone of a service that starts later',
  async (format, context) => {
    const { kafka, registry } = await setUp(context);
    const args = format === 'Avro' ? ['--registry', registry.url] : [];
    const file = tempFile('sales.csv', 'customer,date,amount\nann,2024-01-10 23:30:00,1\n');
    expect((await kafka.run('send', file, ...args)).status).toBe(0);
    const { url } = await kafka.serveProcess({ args, config: { timeZone: 'Asia/Tokyo' } });
    const asOf = async () => (await (await fetch(`${url}/customers/ann`)).json()).asOf;
    expect(await until(asOf)).toBe('2024-01-10');
  },
);

test('older and newer writer schemas are read, and broken Avro is a dead letter', async (context) => {
  const { kafka, registry, messagesOf, read } = await setUp(context);
  await kafka.serve({ config: { kafka: { registry: registry.url } } });
  const older = schemaOf({ customerId: 'string', type: 'string', time: 'string', amount: 'float' });
  const newer = JSON.parse(EVENT_SCHEMA);
  newer.fields.unshift({ name: 'tags', type: { type: 'array', items: 'string' } });
  newer.fields[3].type.symbols.unshift('review');
  const sale = purchase('ann', '2024-03-01T10:00:00Z', 14.98);
  const [first] = await messagesOf([sale], older);
  const later = await messagesOf(
    [sale, { ...sale, type: 'review' }].map((event) => ({ ...event, tags: ['x'] })),
    JSON.stringify(newer),
  );
  const cut = { value: first.value.subarray(0, -2) };
  const unknown = { value: Buffer.from([0, 0, 9, 9, 9, 1]) };
  await kafka.sendMessages([first, ...later, cut, unknown]);

  const outputs = await kafka.outputs();
  await until(async () => byId(await read('segments')).get('ann').features.monetary === 29.96);
  await until(() => outputs.messages('dead-letters').length === 3);
  expect(
    outputs
      .messages('dead-letters')
      .map(({ headers }) => String(headers.code))
      .sort(),
  ).toEqual(['invalid', 'schema', 'unreadable']);
});

test('among sales that are read in place, one from the future and one of an alias find their way', async (context) => {
  const { kafka, registry, messagesOf, read } = await setUp(context);
  await kafka.serve({ config: { kafka: { registry: registry.url } } });
  const time = Date.UTC(2024, 2, 1);
  const sale = (id, more = {}) => ({
    id,
    customerId: 'web-7',
    type: 'purchase',
    time,
    amount: 1,
    ...more,
  });
  const [merge, ...sales] = await messagesOf(
    [
      { type: 'merge', customerId: 'ann', previousId: 'web-7', time },
      ...[sale('a'), sale('b'), sale('c', { time: Date.UTC(2100, 0) }), sale('d', { amount: 10 })],
    ],
    EVENT_SCHEMA,
  );
  const outputs = await kafka.outputs();
  const monetary = async () => {
    const anns = outputs.messages('segments').filter(({ key }) => String(key) === 'ann');
    return (await read('segments', anns)).at(-1).features.monetary;
  };
  // The first makes the schema known to its partition.
  await kafka.sendMessages([sales[0], merge]);
  await until(async () => (await monetary()) === 1);
  await kafka.sendMessages(sales.slice(1));
  await until(async () => (await monetary()) === 12);
  const [letter] = await kafka.messagesIn('dead-letters', 1);
  expect([String(letter.headers.code), letter.value]).toEqual(['future', sales[2].value]);
});

/** A way to the registry that the test can close and open. */
async function gateTo({ port }) {
  const sockets = new Set();
  let isOpen = false;
  const server = createServer((socket) => {
    if (!isOpen) return socket.destroy();
    const onward = connect(port, '127.0.0.1');
    for (const each of [socket, onward]) sockets.add(each.on('error', () => {}));
    return socket.pipe(onward).pipe(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const set = (open) => {
    isOpen = open;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}${REGISTRY_PATH}`, set };
}

test('while the registry is down Shoal waits, says so, and loses nothing', async (context) => {
  const { kafka, registry, messagesOf, read } = await setUp(context);
  const gate = await gateTo(registry);
  const shoal = await kafka.launch({ args: ['--registry', gate.url] }).listening();
  const blamesRegistry = async () =>
    /registry .* does not answer/.test((await shoal.get('/readyz')).body.problems);
  await until(blamesRegistry);
  gate.set(true);
  await shoal.ready();

  gate.set(false);
  await kafka.sendMessages(
    await messagesOf([purchase('ann', '2024-03-01T10:00:00Z')], EVENT_SCHEMA),
  );
  await until(blamesRegistry);
  await until(() => shoal.logged('does not answer').length >= 2);
  gate.set(true);
  await until(async () => byId(await read('segments')).get('ann').features.lines === 1);
  await shoal.ready();
  expect((await kafka.outputs()).messages('dead-letters')).toEqual([]);
});

test("a source reads what Confluent's serializers write, in all three formats", async (context) => {
  const { kafka, registry, client, messagesOf } = await setUp(context);
  const topic = kafka.topic('pos');
  await kafka.createTopic('pos', 2);
  const receipt = (number) => ({
    card: { number },
    closed_at: 1_709_287_200,
    items: [{ cents: 450 }, { cents: 50 }],
  });
  const record = (name, fields) => ({ ...JSON.parse(schemaOf(fields)), name });
  const avro = record('Receipt', {
    card: record('Card', { number: 'string' }),
    closed_at: 'long',
    items: { type: 'array', items: record('Item', { cents: 'int' }) },
  });
  const automatic = { autoRegisterSchemas: true };
  const json = new JsonSerializer(client, SerdeType.VALUE, automatic);
  const protobuf = new ProtobufSerializer(client, SerdeType.VALUE, automatic);
  protobuf.registry.add(receiptTypes.Receipt);
  await kafka.sendMessages(
    [
      ...(await messagesOf([receipt('avro')], JSON.stringify(avro))),
      { value: await json.serialize(`${topic}-json`, receipt('json')) },
      { value: await protobuf.serialize(topic, receiptMessage('protobuf')) },
      { value: Buffer.from([0, 0, 9, 9, 9, 1]) },
    ],
    'pos',
  );
  const map = {
    type: '"purchase"',
    customerId: 'card.number',
    time: 'closed_at',
    lines: { from: 'items', amount: 'cents / 100' },
  };
  const config = { sources: { pos: { topic, map } } };
  const shoal = await kafka.serve({ config: { ...config, kafka: { registry: registry.url } } });
  const [letter, ...others] = await kafka.messagesIn('dead-letters', 1);
  expect([letter, ...others].map(({ headers }) => String(headers.reason))).toEqual([
    'source pos: the registry has no schema 592137',
  ]);
  for (const id of ['avro', 'json', 'protobuf']) {
    const { asOf, features } = await until(() => shoal.customer(id));
    expect([asOf, features.monetary, features.lines]).toEqual(['2024-03-01', 5, 2]);
  }
});

test('an event that becomes readable only after a kill is not taken for a repeat of a forwarded one', async (context) => {
  const { kafka, registry, messagesOf } = await setUp(context);
  await kafka.createTopic('events', 3);
  const [late] = await messagesOf([purchase('ann', 1_700_000_000_000, 1)], EVENT_SCHEMA);
  const partition = (homePartition('ann', 3) + 1) % 3;
  const values = [late.value, JSON.stringify(purchase('ann', 1_700_000_000_000, 2))];
  await kafka.sendMessages(values.map((value) => ({ partition, value })));
  // Without the registry the first is unreadable, and only the second is forwarded.
  expect(
    (await kafka.launch({ env: withScript('die-before-commit.js') }).exited).status,
  ).toBeNull();
  const shoal = await kafka.serve({ config: { kafka: { registry: registry.url } } });
  await until(() => kafka.isCaughtUp());
  await until(async () => (await shoal.customer('ann'))?.features.monetary === 3, 20_000);
});
