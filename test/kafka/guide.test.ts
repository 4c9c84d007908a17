import { expect, test } from 'vitest';
import { followGuide } from '../support/guide.js';
import { TestDeployment } from '../support/kafka.js';
import { needProgram } from '../support/needs.js';
import { until } from '../support/shoal.js';

test("the engineer's guide runs as written", async (context) => {
  needProgram(context, 'kcat');
  const kafka = new TestDeployment(context);
  const names = {
    '127.0.0.1:9092': kafka.brokers,
    'till.receipts': `${kafka.prefix}-receipts`,
    'shoal.transitions': kafka.topic('transitions'),
  };
  await followGuide('engineer', { names, env: { SHOAL_KAFKA_PREFIX: kafka.prefix } });
  const outputs = await kafka.outputs();
  await until(() => outputs.records().get('ann')?.features.frequency === 2);
  expect(outputs.records().get('ann').segments.tier.name).toBe('Gold');
});
