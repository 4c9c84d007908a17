import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';
import { BIN, Child } from '../support/process.js';
import {
  configFile,
  readCsv,
  run,
  segment,
  start,
  tempFile,
  tempFolder,
} from '../support/shoal.js';

const SALES = `Order No,Customer,Order Date,SKU,Qty,Unit Price
1,ann,2024-03-01 10:00,tea,2,4.50
1,ann,2024-03-01 10:00,tea,2,4.50
2,007,2024-03-02 11:00,pot,1,20
3,,2024-03-03 12:00,tea,1,4.50
4,ann,2024-03-10 09:00,pot,1,20
C5,bob,2024-03-11 09:00,pot,-1,20
`;
const featuresOf = ({ customers }) => customers.map((row) => Object.values(row).slice(0, 6).join());
const EXPECTED = ['007,9,1,20,1,1', 'ann,1,2,38,5,3', 'bob,,0,-20,0,0'];

test('usual columns are recognised, and a table of the segments is printed', async () => {
  const result = await segment(tempFile('sales.csv', SALES));
  expect(featuresOf(result)).toEqual(EXPECTED);
  expect(result.summary).toMatchObject({
    asOf: '2024-03-11',
    customers: 3,
    rows: { read: 6, accepted: 5, anonymous: 1, filtered: 0, rejected: 0 },
    segmentations: { rfm: { k: 2 } },
  });
  expect(result.customers[2]).toMatchObject({ rfm: '', value: '', predicted_spend: '' });
  expect(result.stdout).toMatch(/High +1 +50.0% +65.5% +38.00/);
  expect(result.stderr).toContain('No spend model: it needs 20 buyers (has 2)');
  expect(readdirSync(result.out)).toEqual([
    'customers.csv',
    'rejected.csv',
    'report.html',
    'summary.json',
  ]);
});

test.each([
  ['gzipped, under any name', gzipSync(SALES)],
  [
    'with a byte-order mark, semicolons and CRLF',
    `\ufeff${SALES.replaceAll(',', ';').replaceAll('\n', '\r\n')}`,
  ],
  ['in UTF-16', Buffer.from(`\ufeff${SALES}`, 'utf16le')],
  ['with NULL for no customer', SALES.replace('3,,', '3,NULL,')],
])('the same file %s gives the same result', async (_, content) => {
  expect(featuresOf(await segment(tempFile('sales.csv', content)))).toEqual(EXPECTED);
});

test("the machine's time zone changes nothing", async () => {
  const out = tempFolder();
  await start(['segment', tempFile('s.csv', SALES), '--out', out], {
    env: { TZ: 'Pacific/Kiritimati' },
  }).exited;
  expect(featuresOf({ customers: readCsv(join(out, 'customers.csv')) })).toEqual(EXPECTED);
});

test('--as-of filters later rows, and recency counts to that day', async () => {
  const result = await segment(tempFile('sales.csv', SALES), '--as-of', '2024-03-05');
  expect(result.summary.rows.filtered).toBe(2);
  expect(featuresOf(result)).toEqual(['007,3,1,20,1,1', 'ann,4,1,18,4,2']);
});

test('unreadable rows are listed with line and reason, and formulas stay text', async () => {
  const file = tempFile(
    'sales.csv',
    `${SALES}6,=1+1,2024-03-11,x,1,1\n7,cy,31/31/2024,x,1,1\n8,cy\n9,cy,2099-01-01,x,1,1\n`,
  );
  const result = await segment(file, '--config', configFile({ files: { maxRejectedShare: 0.5 } }));
  expect(result.customers.map((row) => row.customer_id)).toContain("'=1+1");
  expect(readCsv(join(result.out, 'rejected.csv'))).toEqual([
    {
      file,
      line: '9',
      reason: expect.stringContaining('"31/31/2024" in column Order Date'),
      text: '7,cy,31/31/2024,x,1,1',
    },
    { file, line: '10', reason: 'the row has 2 fields, not 6', text: '8,cy' },
    {
      file,
      line: '11',
      reason: expect.stringContaining('more than a day ahead'),
      text: '9,cy,2099-01-01,x,1,1',
    },
  ]);
});

test('a failed run leaves earlier results as they were, and no new folder', async () => {
  const { out } = await segment(tempFile('good.csv', SALES));
  const contents = () => readdirSync(out).map((name) => readFileSync(join(out, name), 'utf8'));
  const before = contents();
  const bad = tempFile('bad.csv', SALES.replaceAll('2024-03', 'soon'));
  expect(await run('segment', bad, '--out', out)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('6 of 6 rows'),
  });
  await run('segment', bad, '--out', join(out, 'new'));
  expect(existsSync(join(out, 'new'))).toBe(false);
  expect(contents()).toEqual(before);
});

test.each([
  ['who,when\na,soon', [], 2, '--columns customer=HEADER,time=HEADER'],
  ['user_id,client_id,date\na,b,2024-01-01', [], 2, 'could each be the customer'],
  [SALES, ['--columns', 'buyer=Customer'], 2, 'The roles are'],
  [SALES, ['--columns', 'time=Sold'], 2, 'names no column'],
  [SALES, ['--k', 'many'], 2, '--k: '],
  [SALES, ['--as-of', 'March'], 2, '--as-of: '],
  [SALES, ['--nope'], 2, 'unknown option'],
  [SALES, ['--as-of', '2020-01-01'], 1, 'Check --as-of'],
  [SALES, ['missing.csv'], 1, 'there is no such file'],
  ['', [], 1, 'is empty'],
  [gzipSync(SALES).subarray(0, 60), [], 1, 'cut short'],
])('wrong input %# gets its status and a clear message', async (content, args, status, message) => {
  const result = await segment(tempFile('sales.csv', content), ...args);
  expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

test('a terminal gets a progress bar, and a pipe does not', async (context) => {
  needProgram(context, 'python3');
  const file = tempFile('sales.csv', SALES);
  const inTerminal = ['-c', 'import pty, sys; pty.spawn(sys.argv[1:])', process.execPath, BIN];
  const { stdout } = await new Child('python3', [
    ...inTerminal,
    'segment',
    file,
    '--out',
    tempFolder(),
  ]).exited;
  expect(stdout).toMatch(/[█░]{10} \d+%/);
  expect((await segment(file)).stderr).not.toMatch(/[█░]/);
});
