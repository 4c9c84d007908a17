import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { read } from '../files/read.js';
import { configFile, readCsv, run, serve, tempFile, tempFolder } from '../support/shoal.js';

const SALES = 'Order,Customer,Date,SKU,Amount\n1,ann,2024-03-01,007,4\n2,bob,2024-03-02,12,9\n';
const PRODUCTS =
  'SKU,Product Name,Category,Brand,Price\n007,Green tea,tea,Own,4\n12,Pot,pots,Own,9\n';
const WHEN = 'bought(category == "tea" and Brand == "Own")';

test('a table with one row an item gives product events', async () => {
  const { events, said } = await read(PRODUCTS);
  expect(said).toContain(
    'a product table, with one row an item: item=SKU, name=Product Name, category=Category',
  );
  expect([
    events[0].type,
    events[0].lines[0].itemId,
    Object.fromEntries(events[0].attributes),
  ]).toEqual([
    'product',
    '007',
    {
      'Product Name': 'Green tea',
      Category: 'tea',
      Brand: 'Own',
      Price: 4,
      name: 'Green tea',
      category: 'tea',
    },
  ]);
});

test.each([
  ['before', (sales, products) => [products, sales]],
  ['after', (sales, products) => [sales, products]],
  [
    'as events after',
    (sales) => [
      sales,
      tempFile(
        'p.jsonl',
        '{"type":"product","itemId":"007","time":"2024-04-01","category":"tea","attributes":{"Brand":"Own"}}\n',
      ),
    ],
  ],
])('products that are named %s the sales apply to them', async (_, order) => {
  const out = tempFolder();
  const files = order(tempFile('s.csv', SALES), tempFile('p.csv', PRODUCTS));
  const config = configFile({ audiences: { tea: { when: WHEN, holdout: 0 } } });
  expect(await run('segment', ...files, '--config', config, '--out', out)).toMatchObject({
    status: 0,
  });
  expect(readCsv(join(out, 'audience-tea.csv'))).toMatchObject([
    { customer_id: 'ann', recency_days: '1' },
  ]);
});

test('a misspelt attribute, a condition in the wrong place and products alone are refused', async () => {
  const out = tempFolder();
  const [sales, products] = [tempFile('s.csv', SALES), tempFile('p.csv', PRODUCTS)];
  const stderrOf = async (config, ...files) =>
    (await run('segment', ...files, '--config', configFile(config), '--out', out)).stderr;
  expect(
    await stderrOf({ audiences: { a: { when: 'bought(Brnd == "Own")' } } }, sales, products),
  ).toContain('no product has an attribute Brnd, and it is not a variable (nearest: Brand)');
  expect(await stderrOf({ events: { filter: 'bought(promotion)' } }, sales)).toContain(
    'is about a customer',
  );
  expect(await stderrOf({}, products)).toContain('No row with a customer');
  expect(readdirSync(out)).toEqual([]);
});

test('a service takes a product table by send, previews on it, and keeps it over a restart', async () => {
  const data = tempFolder();
  const first = await serve({ data });
  for (const content of [SALES, PRODUCTS])
    expect(await run('send', tempFile('f.csv', content), '--url', first.url)).toMatchObject({
      status: 0,
    });
  await first.stop();
  const shoal = await serve({ data });
  expect((await shoal.get('/customers/ann/sales')).body.sales[0].lines).toMatchObject([
    { itemId: '007', category: 'tea' },
  ]);
  const preview = await shoal.get(`/audiences/preview?when=${encodeURIComponent(WHEN)}`);
  expect(preview.body).toMatchObject({ customers: 2, matches: 1 });
});
