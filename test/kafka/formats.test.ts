import { expect, test } from 'vitest';
import {
  expectRemembered,
  expectWhole,
  FORMATS,
  killUpgrades,
  readFixture,
} from '../support/fixtures.js';
import { TestDeployment } from '../support/kafka.js';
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
    const ends = await admin.fetchTopicOffsets(kafka.topic('transitions'));
    expect(ends.map(({ high }) => high)).toEqual(['0']);
    await expectRemembered(shoal, fixture);
  },
);
