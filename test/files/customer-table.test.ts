import { expect, test } from 'vitest';
import { UNDATED } from '../../src/events/event.js';
import { tempFile } from '../support/shoal.js';
import { read, readPaths } from './read.js';

const TABLE = `ID; Income ;Born;Plan;Active
1;1.234,5;03/04/1961;Gold;true
2;NA;25/12/1990;;FALSE
`;
const attributesOf = ({ events }) => events.map((event) => Object.fromEntries(event.attributes));
const typesOf = ({ events }) => events.map(({ type, customerId }) => `${type} ${customerId}`);

test('each row of a customer table is an undated profile with typed attributes', async () => {
  const result = await read(TABLE);
  expect(result.events).toMatchObject([
    { customerId: '1', type: 'profile', time: UNDATED },
    { customerId: '2', type: 'profile', time: UNDATED },
  ]);
  expect(attributesOf(result)).toEqual([
    { Income: 1234.5, Born: '1961-04-03', Plan: 'Gold', Active: true },
    { Born: '1990-12-25', Active: false },
  ]);
  expect(result.said).toMatch(/a customer table.*--columns time=Born/);
});

test('numbers are days only under a header that says so', async () => {
  const file = 'ID,Join Date,Dt_Left,Spend to date\n1,41284,20130110,41284\n';
  expect(attributesOf(await read(file))).toEqual([
    { 'Join Date': '2013-01-10', Dt_Left: '2013-01-10', 'Spend to date': 41_284 },
  ]);
});

test.each([
  ['Card,Sold,Paid\n1,2024-03-01,5\n', { columns: 'customer=Card,time=Sold,amount=Paid' }],
  ['Card,Sold,Paid\n1,2024-03-01,5\n', { files: { columns: { customer: 'Card', time: 'Sold' } } }],
  ['5,2024-03-01,1\n', { columns: 'customer=3,time=2,amount=1' }],
])('choices for the sales in %j do not fail a table beside them', async (sales, options) => {
  const result = await readPaths([tempFile('s.csv', sales), tempFile('c.csv', TABLE)], options);
  expect(typesOf(result)).toEqual(['purchase 1', 'profile 1', 'profile 2']);
});

test.each([
  'Customer,From,Until,Paid\nann,2024-03-01,2024-03-04,5\nann,2024-03-02,2024-03-04,6\n',
  'Customer,When,SKU\nann,Monday,tea\nbob,Friday,pot\n',
  'Customer,Birthday\nann,2024-03-01\nbob,2024-03-02\n',
])('sales whose date is not recognised are not a customer table: %j', async (file) => {
  await expect(read(file)).rejects.toThrow(/--columns time=HEADER.*--customer-table/);
  expect(typesOf(await read(file, { customerTable: ['f.csv'] }))[0]).toBe('profile ann');
});

test('a list of products is not a customer table', async () => {
  const file = tempFile('products.csv', 'ID,Colour\n1,red\n');
  expect((await readPaths([file])).events).toMatchObject([{ type: 'product' }]);
});

test('the day a customer was created is not a purchase', async () => {
  const result = await read('id,email,created_at\n1,a@example.com,2024-03-01 10:00\n');
  expect(attributesOf(result)).toEqual([{ email: 'a@example.com', created_at: '2024-03-01' }]);
});

test('a repeated header and a totals row are not customers', async () => {
  expect(typesOf(await read('ID,Age\n1,30\nID,Age\n2,40\nTotal,70\n'))).toEqual([
    'profile 1',
    'profile 2',
  ]);
});

test('a table stays within the limits of an event', async () => {
  expect(attributesOf(await read(`ID,Note\n1,${'x'.repeat(2_000)}\n`))[0].Note).toHaveLength(1_024);
  const wide = Array.from({ length: 257 }, (_, i) => `c${i}`).join();
  await expect(read(`ID,${wide}\n1,${wide}\n`)).rejects.toThrow('the limit is 256');
  await expect(read('ID,Age,Age\n1,2,3\n')).rejects.toThrow('"Age" is there twice');
});
