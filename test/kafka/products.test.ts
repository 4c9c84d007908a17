import { expect, test } from 'vitest';
import { plain } from '../support/exports.js';
import { LightDeployment } from '../support/kafka.js';
import { tempFile, until } from '../support/shoal.js';

const IDS = Array.from({ length: 24 }, (_, i) => `c${i}`);

test("products reach every partition's past sales, and outlive the data folder", async (context) => {
  const kafka = new LightDeployment(context);
  const config = { audiences: { tea: { when: 'bought(category == "tea")', holdout: 0 } } };
  const membersIn = async (shoal) => (await shoal.get('/audiences')).body.audiences?.tea.members;
  const first = await kafka.serve({ config });
  await kafka.run(
    'send',
    tempFile('sales.csv', plain(...IDS.map((id, i) => `o${i},${id},2024-03-01,s${i % 3},4`))),
  );
  await kafka.run('send', tempFile('products.csv', 'SKU,Category\ns0,tea\ns1,pots\ns2,pots\n'));
  await until(async () => (await membersIn(first)) === 8);

  const correction = { type: 'product', itemId: 's1', category: 'tea', time: Date.now() };
  await kafka.send([correction, { ...correction, category: 'cups', time: correction.time - 1 }]);
  await until(async () => (await membersIn(first)) === 16);
  await first.stop();

  const second = await kafka.serve({ config });
  await until(async () => (await membersIn(second)) === 16);
  expect((await second.get('/customers/c1/sales')).body.sales[0].lines[0].category).toBe('tea');
});
