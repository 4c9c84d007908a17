import { expect, test } from 'vitest';
import { card, download, figuresOn, open, rowsIn, sizesOn, visit } from '../support/browser.js';
import { TestDeployment } from '../support/kafka.js';
import { purchase } from '../support/sales.js';
import { tempFile, until } from '../support/shoal.js';

test('the page of one instance shows the customers of both', async (context) => {
  const deployment = new TestDeployment(context);
  const tiers = { rules: { Gold: 'monetary >= 100' }, otherwise: 'Plain' };
  const config = { segmentations: { tiers, rfm: false, value: false, scores: false } };
  const instances = [await deployment.serve({ config }), await deployment.serve({ config })];
  const ids = Array.from({ length: 30 }, (_, i) => `c${i}`);
  const sell = (to) => deployment.send(to.map((id) => purchase(id, '2024-03-31T12:00:00Z', 60)));
  await sell(ids);
  for (const each of instances) await until(async () => (await each.metric('shoal_customers')) > 0);

  const page = await open(context, instances[0].url);
  await until(async () => (await figuresOn(page)).Revenue === '1.8K');
  await sell(ids.slice(0, 12));
  await until(async () => (await card(page, 'Moving now').getByText('Gold').count()) === 12);
  await until(async () => (await sizesOn(page)).Gold === 12);
  expect(await download(page, 'Plain')).toHaveLength(18);

  // A file goes in through one instance, and the other lists it, finds its customers and undoes it.
  await visit(page, 'Imports');
  const rows = ids.map((id) => `old-${id},2024-03-30,5,EUR`);
  await page
    .locator('input[type=file]')
    .setInputFiles(tempFile('old.csv', ['customer,date,amount,currency', ...rows].join('\n')));
  await page.getByText('30 rows, from').waitFor();
  await page.getByRole('button', { name: 'Load as history' }).click();
  await page.getByText('Rows of sales: 30 new.').waitFor();
  const other = await open(context, instances[1].url);
  await other.getByText('€2,670 after refunds').waitFor();
  await other.goto(`${instances[1].url}/#customer/OLD-`);
  await other.getByText('30 ids start with').waitFor();
  await visit(other, 'Movement');
  await until(async () => (await rowsIn(other, 'Every move')).length === 2);
  expect(await download(other, 'New to Gold')).toHaveLength(12);
  await visit(other, 'Imports');
  await other.getByRole('button', { name: /^Undo old/ }).click();
  await other.getByRole('button', { name: 'Undo this import' }).click();
  await other.getByText('Took out 30 sales of 30 customers').waitFor();
  await visit(page, 'Overview');
  await page.getByText('€2,520 after refunds').waitFor();
});
