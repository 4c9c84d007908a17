import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Ids } from '../../src/batch/coded-lines.js';
import { readInputFiles } from '../../src/cli/input-files.js';
import { configSchema } from '../../src/config/schema.js';
import { CsvWriter, csvLine } from '../../src/output/csv-writer.js';
import { configFile, readCsv, segment, tempFile, tempFolder } from '../support/shoal.js';

/** All that a reading gives. With `takes`, the shortcut is offered the lines that it allows. */
async function readAll(file, config, takes) {
  const ids = new Ids();
  const found = { rows: [], said: [], error: undefined };
  let taken = 0;
  const textIn = (table, code) => (code < 0 ? undefined : table.textOf(code));
  const take = (coded, line) => {
    if (!takes(line)) return false;
    const { type, time, quantity, amount, promotion } = coded;
    const [itemId, category] = [
      textIn(ids.items, coded.item),
      textIn(ids.categories, coded.category),
    ];
    const customerId = textIn(ids.customers, coded.customer);
    const lines = [{ itemId, category, quantity, amount, promotion }];
    const orderId = textIn(ids.orders, coded.order);
    found.rows.push({ line, event: { type, time, customerId, orderId, lines } });
    taken++;
    return true;
  };
  const options = { print: (line) => found.said.push(line), sink: takes && { ids, take } };
  try {
    for await (const { rows } of readInputFiles([file], {}, configSchema.parse(config), options))
      for (const { line, text, event } of rows)
        found.rows.push(event.reason ? { line, text, event } : { line, event });
  } catch (error) {
    // A batch that ends in an error is lost, and the two ways cut their batches differently.
    Object.assign(found, { rows: [], error: error.message });
  }
  return { found, taken };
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

test('with the shortcut a file gives the same events, rejections and remarks as without', async () => {
  const file = join(tempFolder(), 'f.csv');
  const counts = { rows: 0, taken: 0 };
  await fc.assert(
    fc.asyncProperty(anyFile, anyConfig, oneOf(1, 5, 1_000), async (text, config, step) => {
      writeFileSync(file, text);
      const { found, taken } = await readAll(file, config, (line) => step === 1 || line % step > 0);
      expect(found).toEqual((await readAll(file, config)).found);
      counts.rows += found.rows.length;
      counts.taken += found.rows.length && taken;
    }),
    { numRuns: 300 },
  );
  // Or the two might agree because the shortcut did nothing.
  expect(counts.taken).toBeGreaterThan(counts.rows / 20);
});

test('an anonymous line just below a named one of its order is noticed either way', async () => {
  const customers = oneOf('ann', 'bob', '', '', ' ');
  const rows = fc.array(fc.tuple(customers, oneOf('1', '1', '2'), oneOf('5', '5', '5', '$5')), {
    minLength: 20,
    maxLength: 40,
  });
  const file = join(tempFolder(), 'f.csv');
  let warnings = 0;
  await fc.assert(
    fc.asyncProperty(rows, async (all) => {
      const lines = all.map((cells) => `${cells},2024-03-01\n`);
      writeFileSync(file, `Customer,Order,Price,Date\n${lines.join('')}`);
      const { found } = await readAll(file, {}, () => true);
      expect(found).toEqual((await readAll(file, {})).found);
      if (found.said.some((line) => line.includes('the row is anonymous'))) warnings++;
    }),
    { numRuns: 30 },
  );
  expect(warnings).toBeGreaterThan(0);
});

test('a row that the shortcut has read is still refused at the limit on categories', async () => {
  const rows = Array.from({ length: 2_002 }, (_, i) => `ann,2024-03-01,c${i},1\n`);
  const others = 'ann,2024-03-01,c5,1\nbob,2024-03-02,c2001,1\n';
  const file = tempFile('f.csv', `Customer,Date,Category,Amount\n${rows.join('')}${others}`);
  const { out, customers } = await segment(file);
  expect(readCsv(join(out, 'rejected.csv')).map(({ line }) => line)).toEqual(['2002', '2003']);
  expect(customers.map(({ lines }) => lines)).toEqual(['2001', '1']);
});

const longFile = (oddRow) => {
  const rows = Array.from({ length: 30_000 }, (_, i) => {
    const day = iso(Date.UTC(2024, 0, 1 + (i % 200))).slice(0, 10);
    const customer = i % 1_013 === 0 ? '' : `c${(i * i) % 701}`;
    return i % 997 === 996 ? oddRow : `${customer},${day},${i >> 2},i${i % 50},${i % 90}.25,"a, b"`;
  });
  return `Customer,Date,Order,SKU,Amount,Note\r\n${rows.join('\r\n')}\r\n`;
};

test.each([
  ['UTF-8', 'utf8'],
  ['a code page', 'latin1'],
  ['UTF-16', 'utf16le'],
])('rows that cross chunks are read alike, in %s', async (_, encoding) => {
  const file = tempFile('f.csv', Buffer.from(longFile('Zoë,2024-03-01,1,é,1,"a\nb"'), encoding));
  const { found, taken } = await readAll(file, {}, () => true);
  expect(found).toEqual((await readAll(file, {})).found);
  expect(found.rows).toHaveLength(30_000);
  expect(taken).toBeGreaterThan(29_000);
});

test('rows are read alike when there are so many ids that they are fetched ahead', async () => {
  const rows = Array.from({ length: 55_000 }, (_, i) =>
    i % 1_000 === 999 ? 'short,row' : `u${i},i${i},pv,${1_700_000_000 + i}`,
  );
  const file = tempFile('f.csv', `user_id,item_id,behavior,timestamp\n${rows.join('\n')}\n`);
  const { found, taken } = await readAll(file, {}, () => true);
  expect(found).toEqual((await readAll(file, {})).found);
  expect(taken).toBeGreaterThan(54_000);
});

test('segment writes the same bytes when a filter that passes all closes the shortcut', async () => {
  const file = tempFile('f.csv', longFile('late,2999-01-01,1,i1,1,'));
  const closed = configFile({ events: { filter: 'quantity > 0' } });
  const results = await Promise.all([segment(file), segment(file, '--config', closed)]);
  expect(results[0].summary.rows).toMatchObject({ read: 30_000, anonymous: 30, rejected: 30 });
  for (const name of ['customers.csv', 'rejected.csv', 'summary.json']) {
    const [short, general] = results.map(({ out }) => readFileSync(join(out, name), 'utf8'));
    expect(short).toBe(general);
  }
});

test('the writer puts into bytes just what csvLine gives as text', () => {
  const file = join(tempFolder(), 'out.csv');
  const cell = fc.oneof(
    fc.string({ unit: oneOf(...'a1.=+-@＝é ,;"\t\r\n\v\0'), maxLength: 4 }),
    fc.string({ unit: 'binary-ascii', maxLength: 3 }),
    fc.integer(),
    fc.double(),
    fc.tuple(fc.integer(), fc.nat(9)).map(([digits, decimals]) => digits / 10 ** decimals),
    fc.nat(20_000).map((digits) => digits / 10_000),
    oneOf(null, undefined, 0, 9, 10, 1e9, 2 ** 31, 'é'.repeat(100_000)),
  );
  fc.assert(
    fc.property(fc.array(fc.array(cell, { minLength: 1 }), { maxLength: 30 }), (rows) => {
      const writer = new CsvWriter(file, ['header']);
      for (const row of rows) writer.write(row);
      writer.close();
      expect(readFileSync(file, 'utf8')).toBe([['header'], ...rows].map(csvLine).join(''));
    }),
  );
});
