import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { read } from './read.js';
import { workbook } from './workbook.js';

const START = 'Customer,Date,Note\nann,2024-03-01,a\nann,2024-03-01,b\n';

test.each([
  ['an endless line', () => START + 'x'.repeat(3e6), 'f.csv:4: the line is over'],
  ['an endless first line', () => ' '.repeat(3e6), 'f.csv:1: the line is over'],
  ['a row of endless fields', () => `${','.repeat(1e5)}x\n`, 'over 16384 fields'],
  ['quotes that open on every line', () => START + 'x","y\n'.repeat(4e5), 'quotes are not closed'],
  ['an endless JSON value', () => `[{"a":"${'x'.repeat(9e6)}`, 'f.csv:1: the value is over'],
  ['an endless cell', () => workbook({ S: [['x'.repeat(3e6)]] }), 'a cell in it does not end'],
  [
    'gzip without bound',
    () => gzipSync(START + `${' '.repeat(999)}\n`.repeat(2e4)),
    'expands to over 200',
  ],
  ['xlsx without bound', () => workbook({ S: [['x'.repeat(17e6)]] }), 'files.maxExpansion'],
  [
    'xlsx whose rows are all gap',
    () =>
      workbook({
        S: [['Customer', 'Date'], ...Array(1_200).fill([{ xml: '<c r="XFD1"><v>1</v></c>' }])],
      }),
    'expands to over 200',
  ],
  [
    'Parquet that repeats one long text',
    () => {
      const columnData = [
        { name: 'user', data: Array(2_000).fill('ann') },
        { name: 'date', data: Array(2_000).fill('2024-03-01') },
        { name: 'note', encoding: 'RLE_DICTIONARY', data: Array(2_000).fill('x'.repeat(1e4)) },
      ];
      return Buffer.from(parquetWriteBuffer({ columnData }));
    },
    'expands to over 200',
  ],
])('%s is refused', async (_, content, message) => {
  await expect(read(content())).rejects.toThrow(message);
});

test('one unclosed quote in a long file costs its own row', async () => {
  const rest = `bob,2024-03-02,${'x'.repeat(200)}\n`.repeat(8_000);
  const { events, rejected } = await read(`${START}cy,2024-03-01,"oops\n${rest}`);
  expect([events.length, rejected]).toEqual([8_002, ['4: a quote is not closed']]);
});
