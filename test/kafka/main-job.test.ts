import { expect, test } from 'vitest';
import { TestDeployment } from '../support/kafka.js';
import { BEST_RFM_INERTIA, onlineRetail } from '../support/retail.js';
import { purchase, shopEvents } from '../support/sales.js';
import { until } from '../support/shoal.js';
import { rfmInertia } from '../support/verifier.js';

/** Waits until nothing has been published for longer than the learner waits before a refit. */
async function quiet(outputs) {
  let last = { count: -1, at: 0 };
  await until(() => {
    const count = outputs.messages('segments').length + outputs.messages('models').length;
    if (count !== last.count) last = { count, at: Date.now() };
    return Date.now() - last.at > 6_000;
  });
}

test('Online Retail through 6 partitions gives its features, labels and predictions', {
  timeout: 400_000,
}, async (context) => {
  const { file, expected } = onlineRetail(context);
  const kafka = new TestDeployment(context, { partitions: 6 });
  const shoal = await kafka.serveProcess({ args: ['--workers', '2'] });
  expect((await kafka.run('send', file)).status).toBe(0);
  const outputs = await kafka.verify(expected);
  await quiet(outputs);

  const buyers = [...outputs.records().values()].filter(({ features }) => features.frequency > 0);
  expect(buyers).toHaveLength(4_314);
  const isComplete = ({ segments, predictions: { spend, buyProbability } }) =>
    segments.rfm?.name &&
    segments.value?.name &&
    Number.isFinite(spend?.amount) &&
    spend.amount >= 0 &&
    buyProbability <= 1;
  expect(buyers.filter((record) => !isComplete(record))).toEqual([]);
  // On a busy machine the learner rests between fits for longer than any fixed pause.
  await until(() => {
    const now = [...outputs.records().values()].filter(({ features }) => features.frequency > 0);
    expect(rfmInertia(now)).toBeLessThan(1.05 * BEST_RFM_INERTIA);
    return true;
  });
  await until(() => outputs.models().size >= 6);
  expect([...outputs.models().keys()].sort()).toEqual([
    'products.recommendations',
    'products.signatures',
    'rfm',
    'scores',
    'spend',
    'value',
  ]);

  // Sizes come at the end of a sweep, which goes on through the journeys after its last record.
  await until(async () => {
    const { customers, segmentations } = (await shoal.get('/segments')).body;
    const records = [...outputs.records().values()];
    expect(customers).toBe(4_383);
    for (const { name, size } of segmentations.rfm.segments)
      expect(records.filter(({ segments }) => segments.rfm?.name === name)).toHaveLength(size);
    return true;
  });
  expect(await shoal.customer('14911')).toEqual(outputs.records().get('14911'));
});

test('events written by kcat are consumed, and kcat reads the output', async (context) => {
  const kafka = new TestDeployment(context);
  await kafka.serve();
  const events = shopEvents(60);
  const lines = events.map((event) => `${event.customerId ?? ''}|${JSON.stringify(event)}\n`);
  await kafka.kcat(['-P', '-t', kafka.topic('events'), '-K', '|'], lines.join(''));
  const outputs = await kafka.verify(events);
  await until(() => outputs.transitions().length > 0);

  const read = async (name) => {
    const text = await kafka.kcat([
      '-C',
      '-t',
      kafka.topic(name),
      '-e',
      '-q',
      '-X',
      'isolation.level=read_committed',
    ]);
    return text
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
  };
  const features = (records) =>
    new Map([...records].map((record) => [record.customerId, record.features]));
  expect(features(await read('segments'))).toEqual(features(outputs.records().values()));
  expect(await read('transitions')).toContainEqual(outputs.transitions()[0]);
  expect((await read('models')).map(({ name }) => name)).toContain('rfm');
});

test('an unreadable event goes to the dead letters with its reason, and the stream goes on', async (context) => {
  const kafka = new TestDeployment(context);
  await kafka.serve();
  const sale = purchase('ann', '2024-03-01');
  await kafka.sendMessages([
    { key: 'till-7', value: '{"type":', headers: { trace: 'abc' }, partition: 2 },
    { key: 'till-7', value: JSON.stringify(sale), partition: 2 },
  ]);
  const outputs = await kafka.verify([sale]);
  const { key, value, headers } = await until(() => outputs.messages('dead-letters')[0]);
  expect([String(key), String(value)]).toEqual(['till-7', '{"type":']);
  expect(
    Object.fromEntries(Object.entries(headers).map(([name, text]) => [name, String(text)])),
  ).toEqual({
    reason: expect.stringContaining('is not JSON'),
    code: 'unreadable',
    topic: kafka.topic('events'),
    partition: '2',
    offset: '0',
    trace: 'abc',
  });
});

test('POST /events reaches the input topic, and time passes on partitions with no events', async (context) => {
  const kafka = new TestDeployment(context);
  const shoal = await kafka.serve();
  const events = shopEvents(120);
  expect((await shoal.post([...events, {}])).body).toMatchObject({
    accepted: events.length,
    rejected: [{ index: events.length }],
  });
  const outputs = await kafka.verify(events);
  const buyers = () => [...outputs.records().values()].filter(({ features }) => features.frequency);
  await until(() => buyers().every(({ segments }) => segments.rfm));
  const later = { type: 'view', time: '2023-09-01T12:00:00Z' };
  await shoal.get('/closure?until=2023-08-31', { method: 'POST' });
  await shoal.post(later);
  await kafka.verify([...events, later]);
  const aged = outputs
    .messages('transitions')
    .filter(({ json }) => json?.cause === 'time' && json.time > '2023-09');
  expect(new Set(aged.map(({ partition }) => partition)).size).toBe(3);
});

test.for([
  ['segments', 3, {}, 'Set cleanup.policy=compact'],
  ['transitions', 2, {}, 'has 2 partitions and needs 3'],
  ['changelog', 3, { 'cleanup.policy': 'compact' }, 'max.message.bytes'],
  ['events', 3, { 'cleanup.policy': 'compact' }, 'Set cleanup.policy=delete'],
])(
  'a %s topic that does not fit is a clear error',
  async ([name, partitions, settings, message], context) => {
    const kafka = new TestDeployment(context);
    await kafka.createTopic(name, partitions, settings);
    expect(await kafka.launch().exited).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(message),
    });
  },
);
