import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { tempFolder } from '../support/shoal.js';
import { column, read, readPaths } from './read.js';

const HEADER = 'Customer,Date,Note,Amount\n';
const BODY = 'Zoë,2024-03-01,a,4.50\n007,2024-03-02,b,20.00\n';
const CLEAN = HEADER + BODY;
const SALES = ['Zoë 2024-03-01 4.5', '007 2024-03-02 20'];
const semicolons = (text) => text.replaceAll(',', ';').replaceAll('.', ',');

test.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16, big-endian', iconv.encode(CLEAN, 'utf-16be', { addBOM: true })],
  ['UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
  ['windows-1252', iconv.encode(CLEAN, 'windows-1252')],
  ['gzip in two members', Buffer.concat([gzipSync(HEADER), gzipSync(BODY)])],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['bars', CLEAN.replaceAll(',', '|')],
  ['semicolons and decimal commas', semicolons(CLEAN)],
  ['a sep= line', `sep=^\r\n${CLEAN.replaceAll(',', '^')}`],
  ['carriage returns', CLEAN.replaceAll('\n', '\r')],
  ['mixed line ends', CLEAN.replace('\n', '\r').replace('\n', '\r\r\n')],
  ['no last line end', CLEAN.trimEnd()],
  ['a quoted line break', CLEAN.replace(',a,', ',"a,\r\n""b""",')],
  ['titles', `Sales; by customer\nExported,2024-04-01\nShop,,,\n\n${CLEAN}`],
  ['empty rows', `\n,,,\n${HEADER}\n , ,,\n${BODY}\n\n`],
  ['a repeated header', CLEAN.replace('007', `\ufeff${HEADER.toUpperCase()}007`)],
  ['a totals row', `${CLEAN}Grand Total,,,24.50\n`],
  ['a totals row with no label', `${CLEAN},,,24.50\n`],
  ['a delimiter after each row', HEADER + BODY.replaceAll('\n', ',\n')],
  ['a delimiter after the header', HEADER.replace('\n', ',\n') + BODY],
  ['single spaces', CLEAN.replaceAll(',', ' ')],
  [
    'aligned columns, some with spaces and gaps',
    `Customer ID   Order Date         Note      Amount
Zoë           2024-03-01 10:00   tea pot     4,50
007           2024-03-02 11:00              20,00
`,
  ],
  [
    "pandas' print-out",
    `  Customer ID       Date Note  Amount
0         Zoë 2024-03-01    a     4.5
1         007 2024-03-02    b    20.0
`,
  ],
  ['tabs and quotes that are text', CLEAN.replaceAll(',', '\t').replace('\ta\t', '\t"Big" pot\t')],
  [
    "psql's frame",
    ` customer |    date    | amount
----------+------------+--------
 Zoë      | 2024-03-01 |   4.50
 007      | 2024-03-02 |  20.00
(2 rows)
`,
  ],
])('a file with %s reads as the clean one does', async (_, content) => {
  expect(await read(content)).toMatchObject({ sales: SALES, rejected: [] });
});

test('what was understood, and what was left out, is said', async () => {
  const { said } = await read(iconv.encode(semicolons(`Sales\n${CLEAN}Total,,,1\n`), 'latin1'));
  expect(said).toContain('semicolon-separated text in windows-1252; header on line 2');
  expect(said).toContain('reading customer=Customer, time=Date, amount=Amount');
  expect(said).toContain('f.csv:5: left out, as a totals row');
});

test('a file with no header is read by position, first row included', async () => {
  await expect(read(BODY)).rejects.toThrow(/found no header.*--columns customer=1/);
  const columns = 'customer=1,time=2,amount=4';
  expect((await read(semicolons(BODY), { columns })).sales).toEqual(SALES);
  expect((await read(`Sales\n${BODY}`, { columns })).sales).toEqual(SALES);
  const { rejected } = await read(`cy,soon,c,1\n${BODY}`, { columns });
  expect(rejected).toEqual([expect.stringMatching(/^1: "soon"/)]);
});

test('a last line that is cut off is rejected, or else warned of', async () => {
  expect((await read(`${CLEAN}cy,2024-0`)).rejected).toEqual(['4: the row has 2 fields, not 4']);
  expect((await read(`${CLEAN}${BODY}cy,2024-03-03,c,12`)).said).toContain('may be cut off');
  expect((await read(`${CLEAN}${BODY}`.trimEnd())).said).not.toContain('cut off');
});

test('only a totals row is left out as one', async () => {
  const { rejected, sales } = await read(`${HEADER},,,3\nTotal Gym,,,1\nTotal,2024-03-01,,2\n`);
  expect(rejected.map((reason) => reason[0])).toEqual(['2', '3']);
  expect(sales).toEqual(['Total 2024-03-01 2']);
});

test('a second header in another order stops the run', async () => {
  await expect(read(`${CLEAN}Note,Date,Customer,Amount\nc,2024-03-03,cy,1\n`)).rejects.toThrow(
    'f.csv:4: another header starts here',
  );
});

test('rows that two stray quotes have joined are rejected', async () => {
  const { rejected } = await read(`${CLEAN}a,2024-03-03,"pan,1\nb,2024-03-04,pot 12",2\n`);
  expect(rejected).toEqual(['4: a quote is not closed, and takes in 2 lines']);
});

test('a folder gives its data files, in order, and not earlier results', async () => {
  const folder = tempFolder();
  const files = {
    'b/2.csv.gz': gzipSync(column('Amount', ['2'])),
    'a.tsv': column('Amount', ['1']),
    'closed.csv': '',
    'logo.png': 'x',
    '~$a.xlsx': 'x',
    'out/rejected.csv': 'x',
    'out/summary.json': 'x',
  };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  const { sales, said } = await readPaths([folder]);
  expect(sales).toEqual(['ann 2024-03-01 1', 'ann 2024-03-01 2']);
  expect(said).toMatch(/logo.png: left out.*out: left out.*closed.csv is empty/s);
  await expect(readPaths([folder, join(folder, 'a.tsv')])).rejects.toThrow('named twice');
  await expect(readPaths([tempFolder()])).rejects.toThrow('the folder has no CSV');
});

test('control characters in a header are never printed', async () => {
  const { said } = await read('Customer\x1b\x07,Date\nann,2024-03-01\n');
  expect(said).toContain('customer=Customer\\u001b\\u0007');
});

test.each([
  ['of four lines', ',', 'Leave it\nat the back\ndoor of\nthe shop'],
  ['whose lines look like another dialect', ',', 'gift: yes; wrap: no\na; b\nc; d\ne; f'],
  [
    'whose lines hold commas',
    ';',
    'Ann Lee,\r\n1 High St, Flat 2\r\n\r\nLeeds, UK\r\nsay ""hi"", twice',
  ],
  ['of more lines than are judged', '\t', 'a b c\n'.repeat(250)],
])('a quoted note %s on every row does not hide the delimiter', async (_, delimiter, note) => {
  const rows = Array.from({ length: 70 }, (_, i) => [`c${i}`, '2024-03-01', i, `"${note}"`]);
  const lines = [['Customer', 'Date', 'Amount', 'Note'], ...rows].map((row) => row.join(delimiter));
  const { sales, rejected } = await read(`${lines.join('\n')}\n`);
  expect([sales, rejected]).toEqual([rows.map((row) => row.slice(0, 3).join(' ')), []]);
});
