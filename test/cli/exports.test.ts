import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { shopify } from '../support/exports.js';
import { expectNotCountedAgain, SENT } from '../support/sent-before.js';
import { run, segment, serve, tempFile, tempFolder } from '../support/shoal.js';

const ORDERS = shopify(
  { 'Refunded Amount': '20.00' },
  {
    Name: '#2',
    Email: 'ann@example.com',
    Total: '50.00',
    'Discount Amount': '0.00',
    'Created at': '2024-03-09 05:00:00 -0500',
  },
  { Name: '#3', Total: '30.00', 'Financial Status': 'voided' },
  { Name: '#4', Email: '', Total: '12.00', 'Discount Amount': '1.00', 'Refunded Amount': '2.00' },
);

test('segment ends with lines that add up to what the customers have spent', async () => {
  const file = tempFile('orders.csv', ORDERS);
  const { stdout, summary, customers } = await segment(file);
  expect(summary.books).toEqual({
    gross: 198,
    discounts: 11,
    refunds: 22,
    cancelled: 30,
    anonymous: 10,
    filtered: 0,
    net: 125,
  });
  expect(summary.rows).toEqual({ read: 8, accepted: 4, anonymous: 2, filtered: 2, rejected: 0 });
  expect(customers).toMatchObject([
    { customer_id: 'ann@example.com', frequency: '2', monetary: '125' },
  ]);
  expect(stdout).toMatch(
    /gross +198.00\n- discounts +11.00\n- refunds +22.00\n- cancelled +30.00\n- anonymous +10.00\n= net +125.00\n$/,
  );
  expect((await segment(file, '--as-of', '2024-03-05')).summary.books).toMatchObject({
    filtered: 50,
    net: 75,
  });
  const config = tempFile('shoal.yaml', (await run('inspect', file)).stdout);
  expect((await segment(file, '--config', config)).summary.books).toEqual(summary.books);
});

test('send gives an e-mail address in lower case, and sends no merge for it', async () => {
  const shoal = await serve();
  const { stdout, stderr } = await run('send', tempFile('orders.csv', ORDERS), '--url', shoal.url);
  expect([stdout, stderr]).toEqual([
    '8 read, 8 sent, 0 rejected\n',
    expect.stringMatching(/= net +125.00/),
  ]);
  expect((await shoal.customer('ann@example.com')).features).toMatchObject({
    frequency: 2,
    monetary: 125,
  });
  expect((await shoal.get('/customers')).body.members).toHaveLength(1);
  expect((await shoal.get('/customers/Ann@Example.com/data')).body.otherIds).toEqual([]);
});

test('what the release of format 1 has sent does not count again, and its customers keep their ids', async () => {
  const data = tempFolder();
  for (const [name, bytes] of Object.entries(SENT.files)) {
    mkdirSync(dirname(join(data, name)), { recursive: true });
    writeFileSync(join(data, name), bytes, 'base64');
  }
  const shoal = await serve({ data });
  await expectNotCountedAgain(shoal);
});
