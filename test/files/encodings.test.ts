import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { detectEncoding } from '../../src/ingest/files/formats/encoding.js';
import { column, read } from './read.js';

const sales = (customers, amount = '4.50', header = 'Amount') =>
  `Customer,Date,${header}\r\n${customers.map((id) => `${id},2024-03-01,${amount}\r\n`).join('')}`;
const numbers = (count) => Array.from({ length: count }, (_, i) => String(10_000 + i));
const customersOf = ({ events }) => events.map(({ customerId }) => customerId);

test.each([
  ['utf-8', false],
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16be', true],
  ['utf-16le', false],
  ['utf-16be', false],
  ['utf-32le', true],
])(
  '%s is recognised (byte-order mark: %s), and is not called a guess',
  async (encoding, addBOM) => {
    for (const names of [['ann'], ['Zoë', ...numbers(50), 'Paweł', 'Иван', '佐藤']]) {
      const result = await read(iconv.encode(sales(names), encoding, { addBOM }));
      expect(customersOf(result)).toEqual(names);
      expect(result.said).not.toContain('guess');
    }
  },
);

test.each([
  ['windows-1252', [...numbers(200), 'José García']],
  ['windows-1252', ['Jürgen Müller', ...numbers(200), 'Åsa Lindström']],
  ['windows-1252', [...numbers(200), 'O’Brien']],
  ['windows-1252', ['céééx']],
  ['windows-1250', ['Paweł Wiśniewski', 'Łukasz Dąbrowski', 'Michał Zieliński', 'Józef Król']],
  ['windows-1251', ['Иван Петров', 'Мария Соколова', 'Ольга Новикова', 'Сергей Попов']],
  ['Shift_JIS', ['さとう はなこ', 'すずき たろう', 'たかはし いちろう', 'やまだ ゆうこ']],
  ['GB18030', ['王伟', '李娜', '张敏', '刘洋', '陈静', '杨勇', '赵丽华', '黄建国']],
])(
  '%s is detected from the names of case %#, and the guess is printed',
  async (encoding, names) => {
    const result = await read(iconv.encode(sales(names), encoding));
    expect(customersOf(result)).toEqual(names);
    expect(result.said).toContain(`read as ${encoding}, by a guess. --encoding`);
  },
);

test.each([
  ['£4.50', 'Amount'],
  ['€4.50', 'Amount'],
  ['4.50 €', 'Amount'],
  ['4.50', 'Amount (£)'],
])('windows-1252 with nothing but numbers and %s under %s is read', async (amount, header) => {
  const result = await read(iconv.encode(sales(numbers(300), amount, header), 'windows-1252'));
  expect(result.sales).toEqual(numbers(300).map((id) => `${id} 2024-03-01 4.5`));
});

test.each(['utf-8', 'windows-1252'])(
  'a name in %s that comes 2 MB into a file is read, plain or gzipped',
  async (encoding) => {
    const rows = numbers(1_000).map((id) => `${id},2024-03-01,${'x'.repeat(2_000)}\n`);
    const bytes = iconv.encode(`Customer,Date,Note\n${rows.join('')}Renée,2024-03-01,\n`, encoding);
    for (const content of [bytes, gzipSync(bytes)])
      expect(customersOf(await read(content)).at(-1)).toBe('Renée');
  },
);

test('valid UTF-8 is always detected, however few its non-ASCII characters', async () => {
  const ascii = fc.oneof(fc.string(), fc.constant(' and then the station of the nation in the '));
  const other = fc.string({ unit: 'binary', minLength: 1, maxLength: 3 });
  await fc.assert(
    fc.asyncProperty(ascii, other, ascii, fc.nat(40), async (before, middle, after, cut) => {
      const bytes = Buffer.from(`${before}é${after}${middle}`);
      expect(await detectEncoding([bytes.subarray(0, cut), bytes.subarray(cut)])).toBe('UTF-8');
    }),
    { numRuns: 300 },
  );
});

test('--encoding overrides the guess for a code page that shows only far down', async () => {
  const bytes = iconv.encode(column('Customer', [...Array(9_000).fill('ann'), 'Paweł']), 'cp1250');
  expect((await read(bytes)).said).toContain('read as windows-1252, by a guess. --encoding');
  expect((await read(bytes, { encoding: 'cp1250' })).events.at(-1).customerId).toBe('Paweł');
  await expect(read(bytes, { encoding: 'klingon' })).rejects.toThrow('--encoding: "klingon"');
});

test.each([
  ['CSV', (ids) => sales(ids)],
  [
    'events',
    (ids) =>
      ids
        .map((customerId) =>
          JSON.stringify({ id: 'e', customerId, type: 'view', time: '2024-03-01' }),
        )
        .join('\n'),
  ],
])('ids in %s that a wrong encoding would make equal are rejected', async (_, write) => {
  const bytes = iconv.encode(write(['ann', 'René', 'Renè']), 'windows-1252');
  const result = await read(bytes, { encoding: 'utf-8' });
  expect([customersOf(result), result.rejected.length]).toEqual([['ann'], 2]);
});

test('a windows-1252 row far down a UTF-8 file is rejected, and the rest is read', async () => {
  const names = numbers(100).map((id) => `Zoë${id}`);
  const result = await read(
    Buffer.concat([Buffer.from(sales(names)), Buffer.from('René,2024-03-01,1\n', 'latin1')]),
  );
  expect(customersOf(result)).toEqual(names);
  expect(result.rejected).toEqual([expect.stringMatching(/^102: .*pass --encoding/)]);
});
