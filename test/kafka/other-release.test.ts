import kafkajs from 'kafkajs';
import { expect, onTestFinished, test } from 'vitest';
import { TestDeployment } from '../support/kafka.js';
import { purchase } from '../support/sales.js';
import { until } from '../support/shoal.js';

/** Joins the group under the protocol name of formats 1 and 2. */
const oldAssigner = (options) => {
  const assigner = kafkajs.PartitionAssigners.roundRobin(options);
  const name = 'shoal-sticky';
  return { ...assigner, name, protocol: (topics) => ({ ...assigner.protocol(topics), name }) };
};

test('beside an instance of an earlier format, a new one takes no partition until that has stopped', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 1 });
  await kafka.createTopic('events', 1);
  const old = kafka.client.consumer({
    groupId: kafka.prefix,
    partitionAssigners: [oldAssigner],
    maxWaitTimeInMs: 100,
  });
  onTestFinished(() => void old.disconnect().catch(() => {}));
  await old.subscribe({ topic: kafka.topic('events') });
  await old.run({ autoCommit: false, eachBatch: async () => {} });

  const shoal = await kafka.launch().listening();
  const sales = [purchase('ann', '2024-03-01')];
  await kafka.send(sales);
  await until(() => shoal.logged('Another release of Shoal').length > 0);
  expect(shoal.logged('Partitions assigned')).toEqual([]);
  expect((await shoal.get('/readyz')).status).toBe(503);
  await old.disconnect();
  await kafka.verify(sales);
});
