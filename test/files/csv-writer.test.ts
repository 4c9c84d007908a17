import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvWriter } from '../../src/report/results/csv-writer.js';
import { readCsv, tempFile, tempFolder } from '../support/shoal.js';

test('text that a spreadsheet would run stays text, and numbers stay numbers', () => {
  const formulas = ['=1+1', '+A1', '-2+3', '@SUM(A1)', '\t=1', ' =1', '＝1'];
  const file = tempFile('out.csv', '');
  const writer = new CsvWriter(file, ['cell']);
  for (const cell of [...formulas, '-5', -64.68, 'a;=1', '"a"\nb']) writer.write([cell]);
  writer.close();
  expect(readCsv(file).map(({ cell }) => cell)).toEqual([
    ...formulas.map((formula) => `'${formula}`),
    ...['-5', '-64.68', 'a;=1', '"a"\nb'],
  ]);
});

test('a CSV parser reads every cell back, after at most a mark that keeps it text', () => {
  const file = join(tempFolder(), 'out.csv');
  const cell = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'a1.=+-@＝é ,;"\t\r\n\v\0'), maxLength: 4 }),
    fc.string({ unit: 'binary-ascii', maxLength: 3 }),
    fc.integer(),
    fc.double(),
    fc.tuple(fc.integer(), fc.nat(9)).map(([digits, decimals]) => digits / 10 ** decimals),
    fc.nat(20_000).map((digits) => digits / 10_000),
    fc.constantFrom(null, undefined, 0, 9, 10, 1e9, 2 ** 31, 'é'.repeat(100_000)),
  );
  fc.assert(
    fc.property(fc.array(fc.array(cell, { minLength: 1 }), { maxLength: 30 }), (rows) => {
      const writer = new CsvWriter(file, ['header']);
      for (const row of rows) writer.write(row);
      writer.close();
      const options = { relax_column_count: true, record_delimiter: '\n', from: 2 };
      const read = parse(readFileSync(file), options).map((row) =>
        row.map((cell) => cell.replace(/^'/, '')),
      );
      expect(read).toEqual(
        rows.map((row) => row.map((cell) => String(cell ?? '').replace(/^'/, ''))),
      );
    }),
  );
});
