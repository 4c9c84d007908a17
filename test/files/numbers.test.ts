import { expect, test } from 'vitest';
import { tempFile } from '../support/shoal.js';
import { column, read, readPaths } from './read.js';

const amounts = async (cells, options) =>
  (await read(column('Amount', cells), options)).events.map(({ lines }) => lines[0].amount / 1e4);

test.each([
  ...['1234.5', '1234,50', '1,234.50', '1.234,50', '1 234,50', '1\u202f234,5', "1'234.50"],
  ...[
    '$1,234.50',
    '1.234,50 €',
    'EUR 1234.50',
    'R$ 1.234,50',
    '+1234.5',
    '1.2345E3',
    '１２３４．５',
  ],
])('%s is 1234.5', async (cell) => {
  expect(await amounts([cell])).toEqual([1234.5]);
});

test.each(['(12.50)', '($12.50)', '$(12.50)', '-$12.50', '$-12.50', '12.50-', '−12,50'])(
  '%s is -12.5',
  async (cell) => expect(await amounts([cell])).toEqual([-12.5]),
);

test.each(['1,2,3', '12%', '(12', '--1', 'about 4', '4 PCS', '#DIV/0!', 'inf', '1e99', '1 2'])(
  '%s is rejected',
  async (cell) => {
    const { rejected } = await read(column('Amount', ['1', cell]));
    expect(rejected).toEqual([expect.stringMatching(/^3: .* in column Amount is /)]);
  },
);

test('1,234 is settled by the rest of its column, or by a neighbour, or asked for', async () => {
  expect(await amounts(['1,234', '4.50', '1,23,456.00'])).toEqual([1234, 4.5, 123_456]);
  expect((await amounts(['1,234', ...Array(9_000).fill('1'), '4,50']))[0]).toBe(1.234);
  expect((await read('Customer;Date;Qty;Price\nann;2024-03-01;1.000;0,02\n')).sales).toEqual([
    'ann 2024-03-01 20',
  ]);
  await expect(amounts(['1.234', '7'])).rejects.toThrow(
    '"1.234" in column Amount may be 1.234 or 1234. Pass --decimal point or comma.',
  );
  await expect(amounts(['1.234', '4.50', '4,50'])).rejects.toThrow('--decimal');
  expect(await amounts(['1.234'], { decimal: 'comma' })).toEqual([1234]);
  expect(await amounts(['1.234'], { files: { decimal: 'point' } })).toEqual([1.234]);
});

test('a purchase with no amount counts as 0, with a word', async () => {
  const { sales, said } = await read(column('Amount', ['1', 'n/a']));
  expect(sales[1]).toBe('ann 2024-03-01 0');
  expect(said).toContain('f.csv:3: Amount is empty, and counts as 0');
});

test.each([
  ['12346.0', '12346'],
  ['12346.000000', '12346'],
  ['12.000', '12.000'],
  ['007', '007'],
  ['="007"', '007'],
  ['9007199254740993123', '9007199254740993123'],
  ['12.5', '12.5'],
  ['bob\u200b', 'bob'],
  ['Nan Li', 'Nan Li'],
  ...['NA', 'NULL', 'n/a', '#N/A', 'NaN', '\\N', '<NA>', '(not set)', ''].map((cell) => [cell]),
])('the customer %j is %j', async (cell, id) => {
  const { events } = await read(column('Customer', ['ann', cell]));
  expect(events.map(({ customerId }) => customerId)).toEqual(['ann', id]);
});

test('two currencies are not summed, be they signs, a column or two files', async () => {
  await expect(amounts(['$5', '€6'])).rejects.toThrow(/f.csv:3: the currency is "€".*--currency/);
  await expect(read(column('Currency', ['USD', 'CAD']))).rejects.toThrow('cannot be summed');
  const files = ['£5', '5 EUR'].map((cell) => tempFile('f.csv', column('Amount', [cell])));
  await expect(readPaths(files)).rejects.toThrow('cannot be summed');
  expect(await amounts(['€5', '6 EUR', '7'])).toEqual([5, 6, 7]);
});

test('--currency reads one currency, or sums them all', async () => {
  const { sales, said } = await read(column('Amount', ['$5', '€6']), { currency: 'eur' });
  expect(sales).toEqual(['ann 2024-03-01 6']);
  expect(said).toContain('f.csv:2: left out, as it is in another currency');
  expect(await amounts(['$5', '€6'], { files: { currency: 'any' } })).toEqual([5, 6]);
});
