import { expect, test } from 'vitest';
import { kafkaClassPath } from '../../scripts/kafka-broker.js';
import { LightDeployment, TestDeployment } from '../support/kafka.js';
import { lacking } from '../support/needs.js';
import { Child } from '../support/process.js';
import { chunks, purchase, shopEvents } from '../support/sales.js';
import { tempFile, until } from '../support/shoal.js';
import { learnLz4 } from '../support/subscriber.js';

const events = shopEvents(60, { ids: false });
const linesOf = (part) => part.map((event) => `${JSON.stringify(event)}\n`).join('');
const CODECS = ['gzip', 'snappy', 'lz4', 'zstd'];

test('no key or a store id as key gives the same result as a good key, which is never forwarded', async (context) => {
  const kafka = new LightDeployment(context);
  await kafka.serve();
  const [keyed, unkeyed, byStore] = chunks(events, Math.ceil(events.length / 3));
  await kafka.send(keyed);
  await until(() => kafka.isCaughtUp());
  const forwarded = await (await kafka.admin()).fetchTopicOffsets(kafka.topic('forwarded'));
  expect(forwarded.map(({ high }) => high)).toEqual(['0', '0', '0']);
  await kafka.send(unkeyed, () => null);
  await kafka.send(byStore, () => 'store-7');
  await kafka.verify(events);
});

test('every compression is read, from librdkafka and from Java', async (context) => {
  const kafka = new LightDeployment(context);
  const classPath = await kafkaClassPath().catch((error) =>
    lacking(context, `no Java producer: ${error.message}`),
  );
  await kafka.serve();
  const parts = chunks(events, Math.ceil(events.length / 8));
  const topic = kafka.topic('events');
  for (const [i, codec] of CODECS.entries()) {
    await kafka.kcat(['-P', '-t', topic, '-X', `compression.codec=${codec}`], linesOf(parts[i]));
    const args = [
      '--bootstrap-server',
      kafka.brokers,
      '--topic',
      topic,
      '--compression-codec',
      codec,
      '--batch-size',
      '200000',
    ];
    const java = [
      '-XX:TieredStopAtLevel=1',
      '-cp',
      classPath,
      'org.apache.kafka.tools.ConsoleProducer',
      ...args,
    ];
    const { status, stderr } = await new Child('java', java, { input: linesOf(parts[4 + i]) })
      .exited;
    expect(status, stderr).toBe(0);
  }
  await kafka.verify(events);
});

test('aborted events never count, with several transactional producers on a partition', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  await kafka.createTopic('events', 1);
  const producers = await Promise.all(
    [0, 1, 2].map((i) => kafka.producer({ transactionalId: kafka.topic(`till${i}`) })),
  );
  const committed = [];
  // Every way in which three overlapping transactions can end.
  for (let outcomes = 0; outcomes < 8; outcomes++) {
    const transactions = await Promise.all(producers.map((producer) => producer.transaction()));
    for (const key of [Buffer.alloc(4), 'ann']) {
      for (const [i, transaction] of transactions.entries()) {
        const sale = purchase('ann', '2024-03-01', 2 ** (3 * outcomes + i));
        await transaction.send({
          topic: kafka.topic('events'),
          messages: [{ key, value: JSON.stringify(sale) }],
        });
        if (outcomes & (1 << i)) committed.push(sale);
      }
    }
    for (const [i, transaction] of transactions.entries())
      await (outcomes & (1 << i) ? transaction.commit() : transaction.abort());
  }
  await kafka.serve();
  await kafka.verify(committed);
});

test('a file sent twice counts once, though its partitions move in between', async (context) => {
  const kafka = new LightDeployment(context);
  const sales = Array.from({ length: 300 }, (_, i) => purchase(`c${i % 4}`, '2024-03-01', 5));
  const rows = sales.map(({ customerId }) => `${customerId},2024-03-01,5\n`);
  const sendRows = async (count) => {
    const file = tempFile('sales.csv', `customer,date,amount\n${rows.slice(0, count).join('')}`);
    expect((await kafka.run('send', file)).status).toBe(0);
    await until(() => kafka.isCaughtUp());
  };
  const first = await kafka.serve();
  await sendRows(200);
  await first.stop();
  const second = await kafka.serve();
  await sendRows(300);
  await kafka.verify(sales);
  expect(await second.metric('shoal_events_total', 'duplicate')).toBe(200);
});

test('bad input stops nothing and poisons no model, and can be listed and sent again', async (context) => {
  const kafka = new TestDeployment(context);
  const shoal = await kafka.serve();
  const { time } = events[0];
  const odd = [
    purchase('__proto__', time),
    purchase('constructor', time, 1e11, { category: '__proto__' }),
  ];
  const bad = [
    null,
    '',
    Buffer.from([0x7b, 0xc3, 0x28]),
    Buffer.from([0, 0, 0, 0, 1, 2]),
    `{"type":"purchase","customerId":"c00001","time":${time},"amount":NaN}`,
    ...[
      { amount: 1e300 },
      { time: '2099-01-01' },
      { time: '2098-01-01' },
      { note: 'x'.repeat(1_000_000) },
    ].map((fields) => JSON.stringify({ ...purchase('c00001', time), ...fields })),
  ];
  for (const value of bad) await kafka.sendMessages([{ key: 'till', value }]);
  await kafka.kcat(['-P', '-t', kafka.topic('events'), '-H', 'nothing'], 'a null header\n');
  await kafka.send([...odd, ...events]);
  const outputs = await kafka.verify([...odd, ...events]);
  await until(() =>
    ['rfm', 'category', 'spend', 'expense'].every((name) => outputs.models().has(name)),
  );
  // JSON writes NaN and Infinity as null.
  for (const { name, clusters, spend, expense } of outputs.models().values()) {
    if (name.startsWith('products.')) continue;
    expect(JSON.stringify(clusters?.segments ?? spend?.purchases ?? expense.linear)).not.toContain(
      'null',
    );
  }

  const { stdout } = await kafka.run('dead-letters');
  expect(stdout).toMatch(/^ +2 +future +time 2099/m);
  expect(stdout).toMatch(/^ +1 +schema .*without --registry/m);
  expect((await kafka.run('dead-letters', '--json')).stdout.trim().split('\n')).toHaveLength(10);
  expect((await kafka.run('dead-letters', '--code', 'future', '--resend')).stdout).toBe(
    '2 sent again\n',
  );
  await until(async () => (await shoal.metric('shoal_dead_letters_total', 'future')) === 4);
});

test('erasure writes tombstones, and an older event does not bring the customer back', async (context) => {
  const kafka = new LightDeployment(context, { partitions: 1 });
  const sale = (i) =>
    purchase('zelda', '2024-03-01', 1, { id: `${i}`, orderId: `${i}`, itemId: `${i}` });
  const sales = Array.from({ length: 50 }, (_, i) => sale(i));
  const first = await kafka.serve();
  await kafka.send(sales);
  const outputs = await kafka.verify(sales);
  expect((await first.get('/customers/zelda', { method: 'DELETE' })).status).toBe(204);
  await until(() => outputs.records().get('zelda') === null);
  await first.stop();

  learnLz4();
  const changelog = await kafka.committedIn('changelog');
  const rows = new Map(changelog.map(({ key, value }) => [String(key), value]));
  const namesHer = ([key, value]) => value && `${key}${value}`.includes('zelda');
  expect(changelog.some(({ key, value }) => namesHer([key, value]))).toBe(true);
  expect([...rows].filter(namesHer)).toEqual([]);

  const second = await kafka.serve();
  await kafka.send([sale(99)]);
  await until(async () => (await second.metric('shoal_events_total', '"erased"')) === 1);
  expect(await second.customer('zelda')).toBeUndefined();
});
