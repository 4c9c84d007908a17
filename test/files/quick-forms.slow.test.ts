import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { readCsv, segment, tempFile, tempFolder } from '../support/shoal.js';
import { read, readPaths } from './read.js';

const quick = vi.hoisted(() => ({ isOn: true, ids: 0, decimals: 0, times: 0 }));

// Switched off, each quick form says that it cannot tell, which leaves the cell to the general rule.
vi.mock('../../src/ingest/files/cells/quick-forms.js', async (original) => {
  const forms = await original();
  const counted = (kind, value, unknown) => {
    if (!quick.isOn) return unknown;
    if (!Object.is(value, unknown)) quick[kind]++;
    return value;
  };
  return {
    ...forms,
    formOfId: (...cell) => counted('ids', forms.formOfId(...cell), forms.OTHER),
    quickDecimal: (...cell) => counted('decimals', forms.quickDecimal(...cell), Number.NaN),
    quickTime: (...cell) => counted('times', forms.quickTime(...cell), Number.NaN),
  };
});

async function expectSameBothWays(file, config) {
  const readWith = (isOn) => {
    quick.isOn = isOn;
    return readPaths([file], config).catch((error) => error.message);
  };
  const general = await readWith(false);
  expect(await readWith(true)).toEqual(general);
}

const mostly = (usual, ...odd) =>
  fc.oneof({ weight: 30, arbitrary: usual }, { weight: 2, arbitrary: fc.constantFrom(...odd) });
const oneOf = (...cells) => fc.constantFrom(...cells);
/** A usual cell with one character changed, added or dropped. */
const slipped = (usual) =>
  fc.oneof(
    { weight: 15, arbitrary: usual },
    fc
      .tuple(usual, fc.nat(25), fc.nat(1), oneOf('', ...'0369 -+.,:/TZe"\r\n\té'))
      .map(([cell, at, cut, put]) => {
        const place = at % (cell.length + 1);
        return cell.slice(0, place) + put + cell.slice(place + cut);
      }),
  );
const ODD_IDS = [
  ...['', ' ', 'NA', 'null', '-', '0', 'Guest', '12.0', '12.000', '1.23E+15', ' 7', '7 ', "'007"],
  ...['="007"', 'a@b.c', 'A@b.c', '张三', '\u200b7', 'a\ufffd', 'x'.repeat(257), 'a"b', 'a,b;c'],
  ...['-1', '#N/A', 'nan', 'undefined', '(not set)', '1e+15', '12,0', 'a.0', '#7', 'Nu', '7\0'],
];
const id = mostly(
  fc.nat(6).map((number) => `${number + 7}`),
  ...ODD_IDS,
  '',
  '',
  '',
  '',
);
const number = (mark) =>
  mostly(
    slipped(
      fc
        .tuple(
          oneOf('', '', '', '-'),
          oneOf('0', '1', '12', '007', '999999999'),
          oneOf('', '5', '50', '250', '0625'),
        )
        .map(([sign, whole, part]) => sign + whole + (part && mark + part)),
    ),
    ...['', ' 1', '-', '-0', '1.', '.5', '1e2', '1,234', '1.234', '1.00005', '$5', '(2)', 'NA'],
    ...['1000000001', '100000000001'],
  );
const instant = fc.oneof(
  // Berlin's clocks change in these hours.
  fc.nat(8).map((step) => Date.UTC(2024, 2, 31, 0, 30 * step)),
  fc.nat(8).map((step) => Date.UTC(2023, 9, 29, 0, 30 * step, 59, 123)),
  oneOf(0, 1e12, Date.UTC(2024, 1, 29), Date.UTC(2023, 1, 28, 23, 59)),
);
const iso = (time) => new Date(time).toISOString();
const TIME_FORMS = [
  iso,
  ...[10, 16, 19].map((length) => (time) => iso(time).slice(0, length).replace('T', ' ')),
  (time) => `${iso(time).slice(0, 19)}Z`,
  (time) => `${iso(time).slice(0, 19)}+02:00`,
  (time) => iso(time).replace(/(\d+)-(\d+)-(\d+).*/, '$3/$2/$1'),
  (time) => String(time),
  (time) => String(Math.floor(time / 1000)),
];

function columnsFor(mark, timeForm, money) {
  return {
    Customer: id,
    Date: mostly(
      slipped(instant.map(timeForm)),
      '',
      '2023-02-29',
      '2024-03-01 24:00',
      '2024-03-01Z',
    ),
    [money]: number(mark),
    Order: mostly(oneOf('A1', 'A1', 'A1', 'A2'), ...ODD_IDS),
    SKU: id,
    Category: mostly(oneOf('tea', 'cake'), ...ODD_IDS),
    Quantity: fc.oneof(oneOf('1', '2', '-3'), number(mark)),
    event_type: mostly(oneOf('buy', 'buy', 'refund', 'pv', 'cart'), 'scroll', ' Fav ', 'what', ''),
    is_promo: mostly(oneOf('0', '1', 'no', ''), ' YES', 'maybe'),
    Currency: mostly(oneOf('EUR'), '', '€', 'eur', 'EUR', 'USD'),
    Status: mostly(oneOf('paid'), 'cancelled', 'a "b"'),
    Time: mostly(oneOf('14:05', '2:05 PM'), '', '25:00'),
    Note: mostly(oneOf('', 'fine', 'a, b; c'), 'say "hi"', 'two\nlines', '"', ' "a"', '12" plate'),
  };
}

const anyFile = fc
  .record({
    delimiter: oneOf(',', ';', '\t', '|'),
    mark: oneOf('.', '.', ','),
    timeForm: oneOf(...TIME_FORMS),
    money: oneOf('Price', 'Amount', 'Total'),
    end: oneOf('\n', '\n', '\r\n', '\r', '\r\r\n'),
    above: oneOf('', '', '\ufeff', 'Sales of March\n\n'),
    isEnded: fc.boolean(),
  })
  .chain(({ delimiter, mark, timeForm, money, end, above, isEnded }) => {
    const columns = columnsFor(mark, timeForm, money);
    const [needed, others] = [Object.keys(columns).slice(0, 3), Object.keys(columns).slice(3)];
    const headers = fc
      .subarray(others)
      .chain((some) => fc.shuffledSubarray([...needed, ...some], { minLength: 3 + some.length }));
    const written = (cells) =>
      fc.tuple(cells, fc.nat(19)).map(([cell, way]) => {
        const isQuoted = way < 3 || (way < 19 && (cell.includes(delimiter) || /["\n]/.test(cell)));
        return isQuoted ? `"${cell.replaceAll('"', '""')}"` : cell;
      });
    return headers.chain((names) => {
      const header = names.join(delimiter);
      const sums = names.map((name) => (name === money ? '99' : '')).join(delimiter);
      const whole = fc.tuple(...names.map((name) => written(columns[name])));
      const row = mostly(
        slipped(whole.map((cells) => cells.join(delimiter))),
        '',
        header,
        sums,
        '--',
      );
      return fc
        .array(row, { minLength: 10, maxLength: 60, size: 'max' })
        .map((rows) => above + [header, ...rows].join(end) + (isEnded ? end : ''));
    });
  });
const anyConfig = fc.record({
  timeZone: oneOf('UTC', 'Europe/Berlin'),
  files: fc.record(
    { decimal: oneOf('point', 'comma'), currency: oneOf('EUR', 'any'), dateOrder: oneOf('dmy') },
    { requiredKeys: [] },
  ),
});

test('the quick forms give the events, rejections and remarks of the general rules', async () => {
  const file = join(tempFolder(), 'f.csv');
  await fc.assert(
    fc.asyncProperty(anyFile, anyConfig, async (text, config) => {
      writeFileSync(file, text);
      await expectSameBothWays(file, config);
    }),
    { numRuns: 300 },
  );
  // Or the two might agree because the quick forms did nothing.
  expect(Math.min(quick.ids, quick.decimals, quick.times)).toBeGreaterThan(500);
});

test('any short id is read as the general rule reads it', async () => {
  const cell = fc.string({ unit: oneOf(...'0017.,+-eEnNaA/#@=\' é"'), maxLength: 6 });
  const rows = fc.sample(cell, 20_000).map((text) => `"${text.replaceAll('"', '""')}",2024-03-01`);
  await expectSameBothWays(tempFile('f.csv', `Customer,Date\n${rows.join('\n')}\n`));
});

test('cells that differ only beyond ASCII are told apart', async () => {
  const rows = ['张三李四,2024-03-01,购买', '王五赵六,2024-03-01,浏览'];
  const files = { types: { 购买: 'purchase', 浏览: 'view' } };
  const { events } = await read(`Customer,Date,event_type\n${rows.join('\n')}\n`, { files });
  expect(events).toMatchObject([
    { customerId: '张三李四', type: 'purchase' },
    { customerId: '王五赵六', type: 'view' },
  ]);
});

test("an order's later lines take its first line's fields, wherever a batch ends", async () => {
  const rows = Array.from({ length: 20_000 }, (_, i) =>
    i % 2 === 0 ? `o${i},c${i},2024-03-01,1` : `o${i - 1},,,2`,
  );
  const { events } = await read(`Order,Customer,Date,Amount\n${rows.join('\n')}\n`);
  expect(events.map(({ orderId, customerId }) => `${orderId} ${customerId}`)).toEqual(
    rows.map((_, i) => `o${i - (i % 2)} c${i - (i % 2)}`),
  );
});

test('a row is rejected with its line at the limit on categories', async () => {
  const rows = Array.from({ length: 2_002 }, (_, i) => `ann,2024-03-01,c${i},1\n`);
  const others = 'ann,2024-03-01,c5,1\nbob,2024-03-02,c2001,1\n';
  const file = tempFile('f.csv', `Customer,Date,Category,Amount\n${rows.join('')}${others}`);
  const { out, customers } = await segment(file);
  expect(readCsv(join(out, 'rejected.csv')).map(({ line }) => line)).toEqual(['2002', '2003']);
  expect(customers.map(({ lines }) => lines)).toEqual(['2001', '1']);
});

test.each([
  ['UTF-8', 'utf8'],
  ['a code page', 'latin1'],
  ['UTF-16', 'utf16le'],
])('rows that cross chunks keep their ids and text, in %s', async (_, encoding) => {
  const ids = Array.from({ length: 30_000 }, (_, i) => (i % 997 === 996 ? 'Zoë' : `c${i % 701}`));
  const lines = ids.map((id, i) => `${id},2024-03-01,${i % 90}.25,"a,${i % 7 ? ' ' : '\n'}b"`);
  const text = `Customer,Date,Amount,Note\r\n${lines.join('\r\n')}\r\n`;
  const { rows } = await read(Buffer.from(text, encoding));
  expect(rows.map(({ event }) => event.customerId)).toEqual(ids);
  expect(rows.map((row) => row.text)).toEqual(lines);
});
