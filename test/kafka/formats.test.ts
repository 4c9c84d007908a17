import { expect, test } from 'vitest';
import {
  expectRemembered,
  expectWhole,
  FORMATS,
  killUpgrades,
  readFixture,
  storedModel,
} from '../support/fixtures.js';
import { TestDeployment } from '../support/kafka.js';
import { expectNotCountedAgain, SENT } from '../support/sent-before.js';
import { until } from '../support/shoal.js';

test.for(FORMATS)(
  'topics of %s open whole, though an upgrade is killed',
  async (format, context) => {
    const fixture = readFixture(format, 'topics');
    const kafka = new TestDeployment(context, { partitions: 1 });
    const admin = await kafka.admin();
    const topic = fixture.config.kafka.inputTopic;
    // The checkpoint is at the input's end. With no events in it, all state is from the changelog.
    if (
      await admin.createTopics({ topics: [{ topic, numPartitions: 1 }], waitForLeaders: false })
    ) {
      await until(() => admin.fetchTopicOffsets(topic));
      const producer = await kafka.producer();
      await producer.send({
        topic,
        messages: fixture.events.map(() => ({ value: 'read already' })),
      });
    }
    for (const [name, messages] of Object.entries(fixture.topics)) {
      await kafka.createTopic(name, 1, {
        'cleanup.policy': 'compact',
        'max.message.bytes': 2 ** 23,
      });
      const decoded = messages.map((each) => ({
        ...each,
        value: each.value && Buffer.from(each.value, 'base64'),
      }));
      await kafka.sendMessages(decoded, name);
    }
    const { config } = fixture;
    if (format === 'format-1-5a57e54')
      await killUpgrades((more) => kafka.launch({ config, ...more }), 2);
    const shoal = await kafka.serve({ config });
    await expectWhole(shoal, fixture);
    const { models } = await kafka.outputs();
    const [stored, now] = [storedModel(format, 'spend'), await until(() => models().get('spend'))];
    expect(now.version).toBeGreaterThanOrEqual(stored.version);
    expect(now.spend.purchases.alpha / stored.spend.purchases.alpha).toBeCloseTo(1, 1);
    const ends = await admin.fetchTopicOffsets(kafka.topic('transitions'));
    expect(ends.map(({ high }) => high)).toEqual(['0']);
    await expectRemembered(shoal, fixture);
  },
);

test('exports that format 1 has sent do not count again, though a lower case is in another partition', async (context) => {
  const kafka = new TestDeployment(context, { kafka: SENT.kafka });
  const { inputTopic: topic, partitions: numPartitions } = SENT.kafka;
  const admin = await kafka.admin();
  if (await admin.createTopics({ topics: [{ topic, numPartitions }], waitForLeaders: false })) {
    await until(() => admin.fetchTopicOffsets(topic));
    const messages = SENT.ends.flatMap(({ partition, high }) =>
      Array.from({ length: Number(high) }, () => ({ partition, value: 'read already' })),
    );
    await (await kafka.producer()).send({ topic, messages });
  }
  await kafka.createTopic('changelog', numPartitions, {
    'cleanup.policy': 'compact',
    'max.message.bytes': 2 ** 23,
  });
  await kafka.sendMessages(
    SENT.changelog.map((each) => ({
      ...each,
      value: each.value && Buffer.from(each.value, 'base64'),
    })),
    'changelog',
  );
  await expectNotCountedAgain(await kafka.serve());
});
