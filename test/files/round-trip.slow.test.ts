import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { read } from './read.js';
import { workbook } from './workbook.js';

const text = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 5 });
const sale = fc.record({
  customer: fc.oneof(
    // The id 0 may mean a guest.
    fc.stringMatching(/^\d{1,19}$/).filter((id) => id !== '0'),
    text('né', ' ', ',', ';', '"', '|', '\n').map((t) => `c${t}x`),
    fc.constant(''),
  ),
  minute: fc.integer({ min: Date.UTC(2021, 0) / 6e4, max: Date.UTC(2025, 0) / 6e4 }),
  item: text('a', '\t', '"', ',').map((t) => `i${t}i`),
  quantity: fc.integer({ min: 1, max: 999 }),
  cents: fc.integer({ min: -1e6, max: 1e9 }),
});
/** Its day settles the order of any column of dates. */
const TELLING = {
  customer: 'ann',
  minute: Date.UTC(2021, 0, 31) / 6e4,
  item: 'tea',
  quantity: 1,
  cents: 5,
};

const inZone = (locale, options) => {
  const format = new Intl.DateTimeFormat(locale, {
    timeZone: 'UTC',
    timeStyle: 'short',
    ...options,
  });
  return (time) => format.format(time);
};
const DATES = [
  (time) => new Date(time).toISOString(),
  (time) => new Date(time).toUTCString(),
  (time) => String(time),
  (time) => String(time / 1000),
  (time) => String(time / 864e5 + 25_569),
  ...['en-US', 'en-GB', 'de-DE', 'fr-FR'].map((locale) => inZone(locale, { dateStyle: 'medium' })),
  ...['en-GB', 'ja-JP', 'nl-NL'].map((locale) => inZone(locale, { dateStyle: 'short' })),
];
const MONEY = [
  ['en-US', { useGrouping: false }],
  ['en-US', { style: 'currency', currency: 'USD', currencySign: 'accounting' }],
  ['de-DE', { style: 'currency', currency: 'EUR' }],
  ...['fr-FR', 'de-CH', 'en-IN', 'sv-SE'].map((locale) => [locale, {}]),
].map(
  ([locale, options]) => new Intl.NumberFormat(locale, { minimumFractionDigits: 2, ...options }),
);

const dialect = fc.record({
  format: fc.constantFrom('text', 'text', 'text', 'xlsx', 'json', 'jsonl'),
  headers: fc.tuple(
    fc.constantFrom('Customer ID', 'user_id', 'MEMBER'),
    fc.constantFrom('Date', 'order_date', 'Timestamp'),
    fc.constantFrom('SKU', 'Product ID'),
    fc.constantFrom('Qty', 'quantity'),
    fc.constantFrom('Amount', 'Line Total'),
  ),
  order: fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 }),
  date: fc.nat(DATES.length - 1),
  money: fc.nat(MONEY.length - 1),
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  end: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf-8', 'utf-16le', 'utf-16be', 'windows-1252'),
  ...Object.fromEntries(
    ['hasMark', 'hasTitle', 'quotesAll', 'isGzipped'].map((key) => [key, fc.boolean()]),
  ),
});

function write(sales, { format, headers, order, date, money, delimiter, end, encoding, ...has }) {
  const cells = sales.map(({ customer, minute, item, quantity, cents }) => [
    ...[customer, DATES[date](minute * 6e4), item],
    ...[String(quantity), MONEY[money].format(cents / 100)],
  ]);
  const table = [headers, ...cells].map((row) => order.map((i) => row[i]));
  const rows = has.hasTitle ? [['Sales report'], [], ...table] : table;
  if (format === 'xlsx') return workbook({ Sales: rows });
  const records = cells.map((row) => Object.fromEntries(order.map((i) => [headers[i], row[i]])));
  const quoted = (cell) =>
    has.quotesAll || cell.includes(delimiter) || /["\n]/.test(cell)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  const content = {
    text: rows.map((row) => row.map(quoted).join(delimiter) + end).join(''),
    json: JSON.stringify(records, null, 1),
    jsonl: records.map((record) => JSON.stringify(record) + end).join(''),
  }[format];
  const plain =
    encoding === 'windows-1252'
      ? content.replaceAll('\u202f', '\u00a0').replaceAll('−', '-')
      : content;
  return iconv.encode(plain, encoding, { addBOM: has.hasMark });
}

test('random sales, written in a random dialect, are read back the same', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(sale, { maxLength: 8 }), dialect, async (random, chosen) => {
      const sales = [...random, TELLING];
      const bytes = write(sales, chosen);
      // A code page can only be guessed: a lone "août" fits windows-1250 too.
      const encoding = chosen.encoding === 'windows-1252' ? chosen.encoding : undefined;
      const { events, rejected } = await read(chosen.isGzipped ? gzipSync(bytes) : bytes, {
        encoding,
      });
      expect(rejected).toEqual([]);
      expect(
        events.map(({ customerId = '', time, lines: [line] }) => ({
          customer: customerId,
          minute: time / 6e4,
          item: line.itemId,
          quantity: line.quantity / 1e4,
          cents: line.amount / 100,
        })),
      ).toEqual(sales);
    }),
    { numRuns: 300 },
  );
});
