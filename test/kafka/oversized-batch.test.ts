import kafkajs from 'kafkajs';
import { expect, test } from 'vitest';
import { TestDeployment } from '../support/kafka.js';
import { purchase } from '../support/sales.js';
import { until } from '../support/shoal.js';
import { receipt, TILL } from '../support/webhook-bodies.js';

test('an oversized batch is one dead letter on an input or source topic, and a fault on our own', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 1 });
  await kafka.createTopic('events', 1);
  await kafka.createTopic('tills', 1);
  const producer = await kafka.producer();
  const sendOversized = (name) =>
    producer.send({
      topic: kafka.topic(name),
      compression: kafkajs.CompressionTypes.GZIP,
      messages: Array(3).fill({ value: Buffer.alloc(11 * 2 ** 20) }),
    });
  await kafka.send([purchase('ann', Date.now(), 5)]);
  await sendOversized('events');
  await kafka.send([purchase('ann', Date.now(), 7)]);
  await kafka.sendMessages([{ value: JSON.stringify(receipt('r1', 'bob')) }], 'tills');
  await sendOversized('tills');

  const config = { sources: { till: { ...TILL, topic: kafka.topic('tills') } } };
  const shoal = await kafka.serve({ config });
  await until(async () => (await shoal.customer('ann'))?.features.monetary === 12);
  await until(async () => (await shoal.customer('bob'))?.features.monetary === 20);
  const letters = (await kafka.messagesIn('dead-letters', 2)).map(
    ({ headers: { topic, offset, code, reason } }) => `${topic} ${offset} ${code} ${reason}`,
  );
  expect(letters.sort()).toEqual(
    ['events', 'tills'].map((name) =>
      expect.stringContaining(`${kafka.topic(name)} 1 limit The batch at offsets 1 to 3 `),
    ),
  );

  await sendOversized('forwarded');
  expect(await shoal.exited).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/more than 32 MiB, so \S+forwarded partition 0 cannot be read/),
  });
});
