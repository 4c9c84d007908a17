import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { tempFile } from '../support/shoal.js';
import { column, read, readPaths } from './read.js';

const late = (usual, last) => [...Array(2_100).fill(usual), last];

test('a customer who is called Total gets a warning', async () => {
  expect((await read(column('Customer', ['ann', 'Total']))).said).toContain(
    '"total" counts as one customer',
  );
});

test('a guest far down the file is anonymous, with a note', async () => {
  const { events, said } = await read(column('Customer', late('ann', 'Walk-in Customer')));
  expect(events.at(-1).customerId).toBeUndefined();
  expect(said).toContain('f.csv:2102: "walk-in customer" stands for nobody');
});

test('rows that the chosen customer column leaves anonymous are pointed out', async () => {
  const guests = await read('Customer ID,Email,Date\n7,a@b.c,2024-03-01\n,d@b.c,2024-03-01\n');
  expect(guests.said).toContain('not Email, though 1 of the first 2 rows have only that one');
});

test("an order's total is noticed in a file that is sorted by item", async () => {
  const rows = (item, more) =>
    Array.from({ length: 2_100 }, (_, i) => `${i},ann,2024-03-01,${item},${i + more}\n`).join('');
  const start = `Order,Customer,Date,SKU,Total\n${rows('pot', 1)}`;
  await expect(read(start + rows('tea', 1))).rejects.toThrow('--columns orderTotal=Total');
  expect((await read(start + rows('tea', 2))).said).not.toContain('warning');
});

test("an order's total counts once, even with no column of orders", async () => {
  const file = 'Customer,Date,SKU,Order Total\nann,2024-03-01,a,9\nann,2024-03-01,b,9\n';
  const { sales, said } = await read(file);
  expect(sales).toEqual(['ann 2024-03-01 9', 'ann 2024-03-01 0']);
  expect(said).toContain('counts once for each customer, time and total');
});

test('currencies that only the headers name are not summed', async () => {
  const files = ['Total (EUR)', 'Total (£)'].map((name) =>
    tempFile('f.csv', `Customer,Date,${name}\nann,2024-03-01,5\n`),
  );
  await expect(readPaths(files)).rejects.toThrow('cannot be summed');
  const converted =
    'Customer,Date,Currency,amount_usd\nann,2024-03-01,EUR,5\nann,2024-03-01,GBP,6\n';
  expect((await read(converted)).events).toHaveLength(2);
});

test('with no order column, the rows that two files share count once', async () => {
  const march = column('Amount', Array(400).fill('1'));
  const saidOf = async (other) =>
    (await readPaths([tempFile('a.csv', march), tempFile('b', other)])).said;
  expect(await saidOf(gzipSync(`${march}bob\t2024-04-01\t2\n`))).toMatch(
    /b: 400 rows are in an earlier file too/,
  );
  expect(await saidOf(column('Amount', ['2', '1', '1']))).toContain(
    '2 rows are in an earlier file',
  );
  expect(await saidOf(march.replaceAll('ann', 'bob'))).not.toContain('earlier file');
});
