import { expect, test } from 'vitest';
import { Shop } from '../../src/demo/shop.js';
import { Changes } from '../support/changes.js';
import { assigned, isWorking, TestDeployment } from '../support/kafka.js';
import { chunks, FIRST_DAY } from '../support/sales.js';
import { until } from '../support/shoal.js';

test('orders and merges hold across instances and a kill, and an erasure follows the aliases', async (context) => {
  const kafka = new TestDeployment(context, { partitions: 4 });
  const [killed, survivor] = await Promise.all([kafka.serveProcess(), kafka.serve()]);
  await until(() => [killed, survivor].every((shoal) => assigned(shoal).length === 2));
  const [shop, changes] = [new Shop(7, FIRST_DAY, 6), new Changes(7)];
  const events = Array.from({ length: 45 }, () => changes.of(shop.tradeDay())).flat();
  events.push(...changes.rest(), { type: 'view', time: (shop.day + 0.5) * 86_400_000 });
  const [before, ...after] = chunks(events, Math.ceil(events.length / 3));
  await kafka.send(before);
  await until(() => isWorking(killed));
  await Promise.all([kafka.send(after[0]), killed.stop('SIGKILL')]);
  await kafka.send(after[1]);
  const outputs = await kafka.verify(events);

  const merges = events.filter(({ type }) => type === 'merge');
  expect(merges.length).toBeGreaterThan(10);
  const { previousId, customerId } = merges.findLast((each) =>
    outputs.records().get(each.customerId),
  );
  expect(await until(() => survivor.customer(previousId))).toMatchObject({ customerId });
  const tombstone = outputs.messages('segments').findLast(({ key }) => String(key) === previousId);
  expect([tombstone.value, String(tombstone.headers['merged-into'])]).toEqual([null, customerId]);
  expect(outputs.messages('dead-letters')).toEqual([]);

  await survivor.get(`/customers/${previousId}`, { method: 'DELETE' });
  for (const id of [customerId, previousId])
    await until(async () => (await survivor.customer(id)) === undefined);
  await kafka.send(events.filter((each) => [customerId, previousId].includes(each.customerId)));
  await until(() => kafka.isCaughtUp());
  expect(await Promise.all([customerId, previousId].map((id) => survivor.customer(id)))).toEqual([
    undefined,
    undefined,
  ]);
});
