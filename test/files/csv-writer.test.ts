import { expect, test } from 'vitest';
import { CsvWriter } from '../../src/output/csv-writer.js';
import { readCsv, tempFile } from '../support/shoal.js';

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
