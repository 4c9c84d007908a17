import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { utils, write } from '@e965/xlsx';
import { strToU8, zipSync } from 'fflate';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tempFile } from '../support/shoal.js';
import { read, readPaths } from './read.js';
import { workbook } from './workbook.js';

const csv = (amount) => strToU8(`Customer,Date,Amount\nann,2024-03-01,${amount}\n`);

function spreadsheet(bookType) {
  const rows = [
    ['Customer', 'Date', 'Amount'],
    [{ t: 'n', v: 7, z: '000', w: '007' }, { t: 'n', v: 45_352.5, z: 'dd/mm/yyyy hh:mm' }, 1.234],
    ['Zoë  B', '2024-03-02', 1_200],
  ];
  const book = utils.book_new(utils.aoa_to_sheet(rows), 'Sales');
  utils.book_append_sheet(book, utils.aoa_to_sheet([['Notes'], ['none']]), 'Notes');
  return write(book, { type: 'buffer', bookType });
}

test.each(['xls', 'ods'])('%s is read by its values, plain or gzipped', async (type) => {
  for (const bytes of [spreadsheet(type), gzipSync(spreadsheet(type))]) {
    const { sales, events, said } = await read(bytes);
    expect(sales).toEqual(['007 2024-03-01 1.234', 'Zoë  B 2024-03-02 1200']);
    expect([events[0].time, said]).toEqual([
      Date.UTC(2024, 2, 1, 12),
      expect.stringContaining('a sheet is left out'),
    ]);
  }
});

const sheet = (rows, more = 'table:name="S"') => `<table:table ${more}>${rows}</table:table>`;
const odsOf = (content, files = {}) =>
  zipSync({
    mimetype: strToU8('application/vnd.oasis.opendocument.spreadsheet'),
    'META-INF/manifest.xml': strToU8('<manifest:manifest/>'),
    'styles.xml': strToU8('<office:document-styles/>'),
    'content.xml': strToU8(`<office:document-content>${content}</office:document-content>`),
    ...files,
  });
const ods = (rows, files) => odsOf(sheet(rows), files);
const cell = (text, more = '') =>
  `<table:table-cell ${more}><text:p>${text}</text:p></table:table-cell>`;
const row = (cells, repeats = 1) =>
  `<table:table-row table:number-rows-repeated="${repeats}">${cells}</table:table-row>`;
const HEADER = row(['Customer', 'Date', 'Quantity', 'Amount'].map((name) => cell(name)).join(''));
const NOTED =
  '<table:table-cell><office:annotation><text:p>note</text:p></office:annotation><text:p>a<text:span>n</text:span>n</text:p></table:table-cell>';
const SALE = `${NOTED}${cell('2024-03-01')}${cell('2,00', 'office:value-type="float" office:value="2" table:number-columns-repeated="2"')}`;

test("an ods sheet's repeated rows and cells are read, and its million empty ones cost nothing", async () => {
  const empty = '<table:table-cell table:number-columns-repeated="16000"/>';
  const { sales } = await read(ods(HEADER + row(SALE + empty, 2) + row(empty, 1_048_000)));
  expect(sales).toEqual(['ann 2024-03-01 2', 'ann 2024-03-01 2']);
});

test('a hidden ods sheet is left out', async () => {
  const style =
    '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>';
  const hidden = sheet(HEADER + row(SALE, 5), 'table:name="Old" table:style-name="h"');
  const { sales, said } = await read(odsOf(style + hidden + sheet(HEADER + row(SALE))));
  expect(sales).toEqual(['ann 2024-03-01 2']);
  expect(said).toContain('[Old]: left out, as it is hidden');
});

test('ods cells with no style of their own keep their zeros, time and currency', async () => {
  const sale = (money) =>
    row(
      cell('007', 'office:value-type="float" office:value="7"') +
        cell('1.3.24', 'office:value-type="date" office:date-value="2024-03-01T14:05:09"') +
        cell('1') +
        cell(money, 'office:value-type="currency" office:value="4.499"'),
    );
  const { sales, events } = await read(ods(HEADER + sale('4,50 €')));
  expect(sales).toEqual(['007 2024-03-01 4.499']);
  expect(events[0].time).toBe(Date.UTC(2024, 2, 1, 14, 5, 9));
  await expect(read(ods(HEADER + sale('4,50 €') + sale('CHF 4.50')))).rejects.toThrow(
    'cannot be summed',
  );
});

test("LibreOffice's conditional number formats print nothing to stderr", async () => {
  const printed = vi.spyOn(console, 'error');
  onTestFinished(() => printed.mockRestore());
  const format =
    '<number:number-style style:name="N1"><style:map style:condition="value()&gt;0"/></number:number-style>';
  const { sales } = await read(ods(HEADER + row(SALE), { 'styles.xml': strToU8(format) }));
  expect([sales, printed.mock.calls]).toEqual([['ann 2024-03-01 2'], []]);
  expect(console.error).toBe(printed);
});

test('an ods row below a billion empty ones keeps its line number', async () => {
  const { rows } = await read(ods(HEADER + row('<table:table-cell/>', 1e9) + row(SALE)));
  expect(rows.map(({ line }) => line)).toEqual([1e9 + 2]);
});

test('an ods file that is too large to load is refused, even with no limit on expansion', async () => {
  await expect(
    read(ods(HEADER + row(SALE, 1e6)), { files: { maxExpansion: 1e9 } }),
  ).rejects.toThrow('holds over 256 MB of data. Save it as .xlsx or CSV');
});

/** An ods file whose last entry unpacks to far more than the zip's directory declares. */
function understated() {
  const zip = Buffer.from(ods(HEADER + row(SALE), { 'picture.png': new Uint8Array(2 ** 20) }));
  zip.writeUInt32LE(10, zip.lastIndexOf('PK\x01\x02') + 24);
  return zip;
}

test('the files in a zip are read, and a folder of nothing but zips', async () => {
  const xlsx = workbook({
    S: [
      ['Customer', 'Date', 'Amount'],
      ['ann', '2024-03-01', 3],
    ],
  });
  const zip = tempFile(
    'export.zip',
    zipSync({
      'b/2.csv': csv(2),
      '1.csv': csv(1),
      'c.xlsx': xlsx,
      '__MACOSX/._1.csv': csv(9),
      'terms.pdf': csv(9),
    }),
  );
  for (const path of [zip, dirname(zip)]) {
    const { sales, said } = await readPaths([path]);
    expect(sales).toEqual([1, 2, 3].map((amount) => `ann 2024-03-01 ${amount}`));
    expect(said).toContain('export.zip/terms.pdf: left out');
  }
});

const damaged = Buffer.from(
  zipSync({ 'a.csv': csv(1) }, { level: 0 }).map((byte, i, all) =>
    i === Buffer.from(all).indexOf(',1\n') + 1 ? 57 : byte,
  ),
);

test.each([
  [zipSync({ 'a.csv': new Uint8Array(2 ** 25) }), 'expands to over 200 times'],
  [ods(HEADER + row(SALE, 1e9)), 'expands to over 200 times'],
  [ods(row(cell('a', 'table:number-columns-repeated="1000000000"'))), 'expands to over 200 times'],
  [ods(row(cell('a<text:s text:c="400000000"/>'))), 'expands to over 200 times'],
  [ods(HEADER, { 'picture.png': new Uint8Array(2 ** 25) }), 'expands to over 200 times'],
  [understated(), 'too many bytes'],
  [
    ods(row(`<table:table-cell table:number-columns-repeated="1000000000"/>${cell('a')}`)),
    'over 16384 columns',
  ],
  [
    ods(HEADER, { 'META-INF/manifest.xml': strToU8('<manifest:encryption-data/>') }),
    'has a password',
  ],
  [zipSync({ 'a.csv.gz': gzipSync(csv(1)) }), 'is packed twice'],
  [zipSync({ 'a.csv': zipSync({ 'b.csv': csv(1) }) }), 'is packed again'],
  [zipSync({ 'a.pdf': csv(1) }), 'the archive has no CSV'],
  [damaged, 'the archive is damaged'],
  [spreadsheet('xls').subarray(0, 900), 'as .xls'],
])('archive %# is refused, with the reason', async (bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});
