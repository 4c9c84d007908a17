import { gzipSync } from 'node:zlib';
import { unzipSync, zipSync } from 'fflate';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { Calendar } from '../../src/events/calendar.js';
import { parseJsonEvent } from '../../src/events/json-event.js';
import { read } from './read.js';
import { STYLE, workbook } from './workbook.js';

const HEADER = ['Customer', 'Date', 'Amount'];
const EVENTS = [
  { id: 'e1', customerId: 'a]"}', type: 'purchase', time: '2024-03-01', lines: [{ amount: 4.5 }] },
  { customerId: '007', type: 'refund', time: Date.UTC(2024, 2, 2), amount: '20' },
];
const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

test.each([
  ['JSON Lines', jsonLines(EVENTS)],
  ['JSON Lines with a comment', `// March\n${jsonLines(EVENTS)}`],
  ['an array', JSON.stringify(EVENTS)],
  [
    'an indented array in UTF-16',
    Buffer.from(`\ufeff${JSON.stringify(EVENTS, null, 2)}`, 'utf16le'),
  ],
  ['an array in a fence', `\`\`\`json\n${JSON.stringify(EVENTS)}\n\`\`\`\n`],
  ['indented objects, as jq prints them', EVENTS.map((e) => JSON.stringify(e, null, 2)).join('\n')],
])('events in %s keep their own ids', async (_, content) => {
  const { events, sales, rejected } = await read(content);
  expect([sales, rejected]).toEqual([['a]"} 2024-03-01 4.5', '007 2024-03-02 20'], []]);
  expect(events.map(({ id }) => id)).toEqual(['e1', undefined]);
});

test('an array that is longer than any line may be is streamed', async () => {
  const many = Array.from({ length: 15_000 }, (_, i) => ({ ...EVENTS[0], id: `\\${i}` }));
  const { events } = await read(JSON.stringify(many));
  expect(events.map(({ id }) => id).join()).toBe(many.map(({ id }) => id).join());
});

test('a broken event is rejected with its line, and a broken array is refused', async () => {
  const { rejected } = await read(`{"type":"vi\n${jsonLines(EVENTS)}`);
  expect(rejected).toEqual([expect.stringMatching(/^1: the row is not JSON/)]);
  const array = `[\n${JSON.stringify(EVENTS[0])},\n7,\n{"type":"view"}\n]`;
  expect((await read(array)).rejected.map((reason) => reason[0])).toEqual(['3', '4']);
  await expect(read(array.slice(0, -5))).rejects.toThrow('f.csv:4: the JSON array is broken');
});

test('events and rejections keep their order in an array that is all one line', async () => {
  const { rows } = await read(JSON.stringify([EVENTS[0], 8, 9, EVENTS[1], 10]));
  expect(rows.map(({ text }) => text[0]).join('')).toBe('{89{1');
});

test('a 19-digit id stays whole in JSON', async () => {
  const { events } = await read(
    '{"customerId":9007199254740993123,"type":"view","time":"2024-03-01"}',
  );
  expect(events[0].customerId).toBe('9007199254740993123');
});

test('an event that the service would refuse may have its type and epoch time as a table has', async () => {
  const { sales, rejected } = await read(
    `{"id":"1","customerId":"NULL","type":"purchase","time":1709251200,"amount":1}
{"id":"2","customerId":NaN,"type":"Buy","time":"2024-03-01","amount":2}
{"id":"3","customerId":"12346.0","type":"purchase","time":"2024-03-01","itemId":"NaN","amount":3}
`,
  );
  expect([sales, rejected]).toEqual([
    ['NULL 2024-03-01 1', ' 2024-03-01 2', '12346.0 2024-03-01 3'],
    [],
  ]);
  const written = { customerId: 'ann', type: 'purchase', time: '31/03/2024', amount: '4,50 €' };
  expect((await read(jsonLines([written]))).sales).toEqual(['ann 2024-03-31 4.5']);
});

const VIEW = { customerId: 'ann', type: 'view', time: '2024-03-01' };
const nested = (levels) => (levels === 0 ? 1 : { a: nested(levels - 1) });

test("an event's customer is taken as it is written", async () => {
  const ids = ['123.0', '123', 'NA', ' 123', "'123", '="123"', 'null'];
  const { events } = await read(jsonLines(ids.map((customerId) => ({ ...VIEW, customerId }))));
  expect(events.map(({ customerId }) => customerId)).toEqual(ids);
});

test.each([
  ['nested 16 deep', { more: nested(15) }, undefined],
  ['nested 17 deep', { more: nested(16) }, 'limit'],
  ['of nearly a million bytes', { more: 'x'.repeat(999_900) }, undefined],
  ['of over a million bytes in fewer characters', { more: 'é'.repeat(500_000) }, 'limit'],
  ['of three million bytes', { more: 'x'.repeat(3e6) }, 'limit'],
  ['with a long number for an attribute', { attributes: { card: 2 ** 60 } }, undefined],
])('an event %s fares in a file as in the service', async (_, fields, code) => {
  const text = JSON.stringify({ ...VIEW, ...fields });
  for (const content of [`${text}\n`, `${text}\n${jsonLines([VIEW, VIEW])}`, `[${text}]`]) {
    const [{ event }] = (await read(content)).rows;
    expect(event.code).toBe(code);
    expect(event).toEqual(parseJsonEvent(Buffer.from(text), new Calendar()));
  }
});

test('other JSON records are a table, with nested fields and fields that come late', async () => {
  const view = { user: { id: 7 }, type: 'view', time: '2024-03-01', customerNote: null };
  const sale = { ...view, type: 'purchase', customerId: undefined, price: 1.125, qty: 2 };
  const records = [...Array(2_100).fill(view), sale].map((r) => ({ ...r, email: 'a' }));
  expect((await read(jsonLines(records))).sales.at(-1)).toBe('7 2024-03-01 2.25');
});

test('every sheet of sales is read, and the others are named', async () => {
  const file = workbook(
    {
      Notes: [['Exported for the accounts']],
      March: [
        ['Sales'],
        [],
        HEADER,
        [[7, STYLE.padded], [45_352, STYLE.date], 1.125],
        ['Total', null, 9],
      ],
      April: [
        HEADER.toReversed(),
        [0.30000000000000004, [45_383.5, STYLE.ownDate], 12_346],
        [1, 'soon'],
      ],
      Old: [HEADER, ['x', 45_000, 1]],
      Empty: [],
      Customers: [
        ['Customer', 'Age'],
        ['007', 30],
      ],
    },
    { hidden: ['Old'] },
  );
  for (const content of [file, gzipSync(file)]) {
    const { sales, rows, said } = await read(content);
    expect(sales).toEqual(['007 2024-03-01 1.125', '12346 2024-04-01 0.3', '007 1970-01-01 0']);
    expect(rows[2]).toMatchObject({
      file: expect.stringMatching(/\[April]$/),
      line: 3,
      text: '1,soon',
    });
    expect(said).toMatch(/\[Old]: left out.*a sheet is left out.*\[Notes]/s);
  }
});

test('a workbook may count from 1904, split date and time, and hold rich text', async () => {
  const rich = { xml: '<c t="inlineStr"><is><r><t>A &amp;</t></r><r><t> B</t></r></is></c>' };
  const formula = { xml: '<c><f>1+1</f><v>2</v></c>' };
  const rows = [
    [...HEADER, 'Time'],
    [rich, [43_890, STYLE.date], formula, [0.75, STYLE.clock]],
  ];
  expect((await read(workbook({ S: rows }, { date1904: 1 }))).events).toMatchObject([
    { customerId: 'A & B', time: Date.UTC(2024, 2, 1, 18), lines: [{ amount: 20_000 }] },
  ]);
});

test("a workbook's rounded ids and mixed currency formats are noticed", async () => {
  const row = (id, style) => [id, 45_352, [5, style]];
  const rounded = workbook({ S: [HEADER, row(1_234_567_890_123_450_000, STYLE.euros)] });
  await expect(read(rounded)).rejects.toThrow('a spreadsheet has rounded');
  const mixed = workbook({ S: [HEADER, row('a', STYLE.euros), row('b', STYLE.dollars)] });
  await expect(read(mixed)).rejects.toThrow('cannot be summed');
});

const parquet = (options) => Buffer.from(parquetWriteBuffer({ rowGroupSize: 2, ...options }));

test.each([['SNAPPY'], ['GZIP']])('Parquet with %s keeps 64-bit ids and nulls', async (codec) => {
  const columnData = [
    { name: 'user_id', type: 'INT64', data: [9_007_199_254_740_993_123n, null, 7n] },
    {
      name: 'timestamp',
      type: 'TIMESTAMP',
      data: [1, 2, 3].map((d) => new Date(Date.UTC(2024, 2, d))),
    },
    { name: 'amount', type: 'FLOAT', data: [1.125, 2, 9_999.99] },
  ];
  const { sales, rows } = await read(
    parquet({ columnData, codec, compressors: { GZIP: gzipSync } }),
  );
  expect(sales).toEqual([
    '9007199254740993123 2024-03-01 1.125',
    ' 2024-03-02 2',
    '7 2024-03-03 9999.99',
  ]);
  expect(rows.map(({ line }) => line)).toEqual([1, 2, 3]);
});

test.each(['PLAIN', 'RLE_DICTIONARY'])(
  'Parquet in many %s pages gives the sales of the same rows as CSV',
  async (encoding) => {
    const rows = Array.from({ length: 4_500 }, (_, i) => [
      i % 11 ? `c "${i >> 3}", é€` : null,
      `2024-03-${10 + (i >> 8)}`,
      i % 7 ? (i >> 1) / 4 : 0,
    ]);
    const names = ['customer_id', 'date', 'amount'];
    const columnData = names.map((name, i) => ({
      name,
      type: i < 2 ? 'STRING' : 'DOUBLE',
      encoding,
      data: rows.map((row) => row[i]),
    }));
    const lines = rows.map(([id, ...rest]) => [`"${(id ?? '').replaceAll('"', '""')}"`, ...rest]);
    const expected = await read([names, ...lines, ''].join('\n'));
    expect(expected.sales).toHaveLength(4_500);
    const found = await read(parquet({ columnData, rowGroupSize: 3_000, pageSize: 500 }));
    expect(found.sales).toEqual(expected.sales);
  },
);

test.each([1, 2, 300, 70_000])(
  'a long Parquet page with a dictionary of %i ids keeps each row',
  async (ids) => {
    // Runs of one id alternate with ids that all differ, and a stretch has none.
    const idOf = (row) =>
      row > 5_000 && row < 9_500 ? null : `c${(row & 64 ? row : row >> 6) % ids}`;
    const data = Array.from({ length: Math.max(12_000, 2 * ids) }, (_, row) => idOf(row));
    const columnData = [
      { name: 'customer_id', type: 'STRING', encoding: 'RLE_DICTIONARY', data },
      { name: 'date', type: 'STRING', nullable: false, data: data.map(() => '2024-03-01') },
    ];
    const { events } = await read(parquet({ columnData, rowGroupSize: data.length }));
    expect(events.map(({ customerId }) => customerId ?? null)).toEqual(data);
  },
);

test('an unsigned Parquet id above 2^63 stays as it is', async () => {
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'customer_id', type: 'INT64', converted_type: 'UINT_64', repetition_type: 'OPTIONAL' },
    { name: 'date', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'OPTIONAL' },
  ];
  const columnData = [
    { name: 'customer_id', data: [2n ** 63n], encoding: 'PLAIN' },
    { name: 'date', data: ['2024-03-01'] },
  ];
  const { events } = await read(parquet({ columnData, schema }));
  expect(events[0].customerId).toBe('9223372036854775808');
});

test("a Parquet decimal with no fraction keeps an id's 19 digits", async () => {
  const columnData = [
    { name: 'user', data: [9_007_199_254_740_993_123n] },
    { name: 'date', data: ['2024-03-01'] },
    { name: 'amount', data: [-5n] },
  ];
  const whole = {
    type: 'FIXED_LEN_BYTE_ARRAY',
    type_length: 16,
    converted_type: 'DECIMAL',
    precision: 38,
    scale: 0,
  };
  const schema = [
    { name: 'root', num_children: 3 },
    ...[
      { name: 'user', ...whole },
      { name: 'date', type: 'BYTE_ARRAY', converted_type: 'UTF8' },
      { name: 'amount', ...whole },
    ].map((element) => ({ ...element, repetition_type: 'REQUIRED' })),
  ];
  expect((await read(parquet({ columnData, schema }))).sales).toEqual([
    '9007199254740993123 2024-03-01 -5',
  ]);
});

test.each([
  [true, 12],
  [false, 3],
])('a Parquet time with isAdjustedToUTC %s is %i h UTC in Tokyo', async (isAdjustedToUTC, hour) => {
  const columnData = [
    { name: 'user', data: ['ann'] },
    { name: 'date', data: [BigInt(Date.UTC(2024, 2, 1, 12))] },
  ];
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'user', type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' },
    {
      name: 'date',
      type: 'INT64',
      repetition_type: 'REQUIRED',
      logical_type: { type: 'TIMESTAMP', unit: 'MILLIS', isAdjustedToUTC },
    },
  ];
  const { events } = await read(parquet({ columnData, schema }), { timeZone: 'Asia/Tokyo' });
  expect(events[0].time).toBe(Date.UTC(2024, 2, 1, hour));
});

test.each([
  [Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 'Open it, and save it as .xlsx or CSV'],
  ['<html><table>', 'is HTML or XML'],
  ['%PDF-1.7', 'is a PDF'],
  [zipSync({ 'xl/workbook.bin': new Uint8Array(1) }), 'is an .xlsb workbook'],
  [workbook({ S: [HEADER] }).subarray(0, 200), 'as a workbook or a zip'],
  ['PAR1 and no more', 'as Parquet'],
  [Buffer.alloc(99), 'is not text'],
  ['[]', 'is empty'],
  [JSON.stringify({ events: EVENTS }), 'one object, with lists in "events"'],
  [gzipSync(gzipSync('a')), 'is packed twice'],
])('unreadable file %# is named for what it is', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a workbook with one damaged digit is refused by its checksum', async () => {
  const saved = unzipSync(workbook({ Sales: [HEADER, ['ann', '2024-03-01', 1234.5]] }));
  const bytes = Buffer.from(zipSync(saved, { level: 0 }));
  expect((await read(bytes)).sales).toEqual(['ann 2024-03-01 1234.5']);
  bytes.write('9', bytes.indexOf('1234.5'));
  await expect(read(bytes)).rejects.toThrow(/the archive is damaged/);
});

test('a Parquet page that claims a billion nulls is refused at once', async () => {
  const columnData = [
    { name: 'customer', type: 'STRING', data: ['ann', 'bob'] },
    { name: 'date', type: 'STRING', data: ['2024-03-01', '2024-03-02'] },
    { name: 'amount', type: 'DOUBLE', data: [1.5, 2.5], nullable: true },
  ];
  const bytes = parquet({ columnData, codec: 'UNCOMPRESSED' });
  const amounts = bytes.indexOf(Buffer.from(Float64Array.of(1.5, 2.5).buffer));
  // The page's definition levels are the two bytes before its values.
  bytes.set([0xfe, 0xff, 0xff, 0xff, 0x07, 0], amounts - 2);
  await expect(read(bytes)).rejects.toThrow(/Cannot read .* as Parquet/);
});
