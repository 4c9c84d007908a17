import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { tempFile } from '../support/shoal.js';
import { column, read, readPaths } from './read.js';

const late = (usual, last) => [...Array(2_100).fill(usual), last];

test.each([
  ['Customer', ['ann', 'Total'], undefined, '"total" counts as one customer'],
  ['Is Return', ['false', 'true'], undefined, 'f.csv:3: warning: by Is Return'],
  [
    'Amount Refunded',
    ['0.00', '5.00'],
    'refunded=none',
    'f.csv:3: warning: Amount Refunded is not taken off',
  ],
  ['Type', late('Online', 'Refund'), undefined, 'f.csv:2102: warning: by Type'],
])('an odd row in column %s gets a warning', async (header, cells, columns, warning) => {
  expect((await read(column(header, cells), { columns })).said).toContain(warning);
  expect((await read(column(header, cells.slice(0, -1)), { columns })).said).not.toContain(
    'warning',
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
  const lines = await read('Order,Customer,Date\n1,ann,2024-03-01\n1,,2024-03-01\n2,,2024-03-01\n');
  expect(lines.said).toContain('f.csv:3: warning: the row is anonymous');
});

test('views that are read as purchases, for want of a type, get a warning', async () => {
  const file = '1,22,pv,1511544070\n1,23,pv,1511544071\n1,23,buy,1511544072\n';
  expect((await read(file, { columns: 'customer=1,time=4' })).said).toContain('type=3 reads it');
  expect((await read(file, { columns: 'customer=1,time=4,type=3' })).said).not.toContain('warning');
});

test("an order's total is noticed in a file that is sorted by item", async () => {
  const rows = (item, more) =>
    Array.from({ length: 2_100 }, (_, i) => `${i},ann,2024-03-01,${item},${i + more}\n`).join('');
  const start = `Order,Customer,Date,SKU,Total\n${rows('pot', 1)}`;
  expect((await read(start + rows('tea', 1))).said).toContain('--columns orderTotal=Total');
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

test('a status column that is turned off gets a warning, unless a filter can read it', async () => {
  const file = column('Status', ['paid', 'failed']);
  const columns = 'status=none';
  expect((await read(file, { columns })).said).toContain('set events.filter');
  expect((await read(file, { columns, attributes: ['Status'] })).said).not.toContain('warning');
});
