import { expect, onTestFinished, test } from 'vitest';
import { startBroker } from '../scripts/kafka-broker.js';
import { TestDeployment } from './support/kafka.js';
import { lacking } from './support/needs.js';
import { shopEvents } from './support/sales.js';
import { tempFile, until } from './support/shoal.js';

test('sales sent to a real broker come out as labelled records that equal a recount', async (context) => {
  const broker = await startBroker().catch((error) =>
    lacking(context, `no Kafka: ${error.message}`),
  );
  onTestFinished(() => broker.stop());
  const kafka = new TestDeployment(context, { brokers: broker.address });
  const shoal = await kafka.serveProcess();
  const events = shopEvents(40);
  const file = tempFile('events.jsonl', events.map((event) => JSON.stringify(event)).join('\n'));
  expect((await kafka.run('send', file)).status).toBe(0);

  const outputs = await kafka.verify(events);
  const { customerId } = events.find((event) => event.type === 'purchase' && event.customerId);
  await until(() => outputs.records().get(customerId).segments.rfm);
  const first = await until(() =>
    outputs
      .transitions()
      .find((each) => each.customerId === customerId && each.segmentation === 'rfm'),
  );
  expect(first.from).toBe(null);
  expect((await shoal.customer(customerId)).features).toEqual(
    outputs.records().get(customerId).features,
  );
  expect((await shoal.stop()).status).toBe(0);
});
