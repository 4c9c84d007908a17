import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyShop, IDS, inBatches, outcomeOf, outcomeOfFile } from '../support/any-shop.js';
import { TestDeployment } from '../support/kafka.js';
import { until } from '../support/shoal.js';

const shops = fc.sample(anyShop, 4).map((shop, i) => ({ ...shop, workers: 1 + (i % 3) }));

test.for(shops)(
  'Kafka on $workers workers agrees with a file, in any order and batching',
  async (shop, context) => {
    const { config, orders, sizes, workers } = shop;
    const expected = await outcomeOfFile(orders[0], config);
    const kafka = new TestDeployment(context);
    const shoal = await kafka.serveProcess({ config, args: ['--workers', String(workers)] });
    // An erasure and the events of another id have no order on Kafka, unless the sender waits.
    const cuts = orders[1].flatMap(({ type }, i) => (type === 'erase' ? [i, i + 1] : []));
    for (const [i, start] of [0, ...cuts].entries()) {
      for (const batch of inBatches(orders[1].slice(start, cuts[i]), sizes))
        await kafka.send(batch);
      await until(async () => (await kafka.isCaughtUp()) && kafka.isCaughtUp());
    }
    const outputs = await kafka.outputs();
    await until(async () => {
      const records = IDS.map((id) => outputs.records().get(id) ?? undefined);
      const reasons = outputs.messages('dead-letters').map(({ headers }) => String(headers.reason));
      expect(outcomeOf((await shoal.get('/segments')).body.asOf, records, reasons)).toEqual(
        expected,
      );
      return true;
    });
  },
);
