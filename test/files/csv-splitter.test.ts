import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvSplitter } from '../../src/ingest/files/formats/csv-splitter.js';
import { collect } from '../../src/ingest/files/formats/row.js';

function split(text, size = text.length, delimiter = ',') {
  const splitter = new CsvSplitter('f.csv', delimiter);
  const copy = ({ line, text, fields, isUnended }) => ({
    line,
    text,
    fields,
    ...(isUnended && { isUnended }),
  });
  const rows = [];
  for (let at = 0; at < text.length; at += size)
    rows.push(...collect(splitter.feed(text.slice(at, at + size)), copy));
  return [...rows, ...collect(splitter.feed('', true), copy)];
}

test('it agrees with csv-parse in any dialect, however the text is cut', () => {
  // The low bytes of Ĭ and Ċ are a comma and a line feed.
  const cell = fc.string({
    unit: fc.constantFrom('a', 'é', '\x80', 'Ĭ', 'Ċ', '😀', ' ', ',', ';', '"', '\n', '\r\n'),
    maxLength: 4,
  });
  const dialect = fc.tuple(
    fc.constantFrom(',', ';', '\t', '|', '§', '，'),
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.boolean(),
  );
  fc.assert(
    fc.property(
      fc.array(fc.tuple(cell, cell, cell)),
      dialect,
      fc.integer({ min: 1, max: 40 }),
      (rows, [delimiter, end, isEnded], size) => {
        const quote = (text) => (/[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
        const lines = [['x', 'y', 'z'], ...rows].map((row) => row.map(quote).join(delimiter));
        const text = lines.join(end) + (isEnded ? end : '');
        expect(split(text, size, delimiter).map(({ fields }) => fields)).toEqual(
          parse(text, { delimiter }),
        );
      },
    ),
    { numRuns: 500 },
  );
});

test('rows keep their line numbers and text, across quoted breaks and empty lines', () => {
  expect(split('a,b\r\n\r\n"1\r\n2",3\r\nshort\r\n4,5')).toEqual([
    { line: 1, text: 'a,b', fields: ['a', 'b'] },
    { line: 3, text: '"1\r\n2",3', fields: ['1\r\n2', '3'] },
    { line: 5, text: 'short', fields: ['short'] },
    { line: 6, text: '4,5', fields: ['4', '5'], isUnended: true },
  ]);
});

test('an unclosed quote costs its own line only', () => {
  const unclosed = { code: 'unreadable', reason: 'a quote is not closed' };
  const fields = split('a,b\n"1,2\n3,4\n"5",6\n7,"8\n9,12" pan').map((row) => row.fields);
  expect(fields).toEqual([
    ['a', 'b'],
    unclosed,
    ['3', '4'],
    ['5', '6'],
    unclosed,
    ['9', '12" pan'],
  ]);
});

test('an endless line is refused', () => {
  expect(() => split(`a,b\n${'x'.repeat(3e6)}`, 65_536)).toThrow(/f.csv:2: the line is over/);
});
