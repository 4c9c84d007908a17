// SheetJS reads the cells of an ods file. This file adds what SheetJS leaves out: it sets no limit
// on what a file unpacks or repeats to, and it does not report which sheets are hidden.

import { Fault } from '../../../base/errors.js';
import type { Reading } from '../reading.js';
import { checkExpansion, type Source } from './file-bytes.js';
import { checkSize, loadSheets } from './sheetjs.js';
import type { Table } from './table.js';
import type { Archive } from './xlsx/archive.js';

/** About what one cell takes as XML. Each repeat of a cell is counted as this many bytes. */
const CELL_BYTES = 100;
const CURRENCY_CODES = new Set(Intl.supportedValuesOf('currency'));

type Attributes = Record<string, string | undefined>;

/** Like SheetJS, this accepts the attribute under any namespace prefix. */
function countIn(attributes: Attributes, name: string): number {
  for (const key in attributes)
    if (key.endsWith(name)) return Math.max(1, Number.parseFloat(attributes[key] ?? '') || 1);
  return 1;
}

/** Refuses a file that would be too large in memory, and returns the indexes of its hidden sheets. */
async function scan(source: Source, archive: Archive, reading: Reading): Promise<Set<number>> {
  let bytes = 0;
  const grow = (more: number): void => {
    bytes += more;
    checkExpansion(source.name, source.size, bytes, reading.maxExpansion);
    checkSize(source, bytes);
  };
  // SheetJS unpacks every entry, whatever size it declares. yauzl stops one that outgrows it.
  for (const name of archive.names)
    for await (const chunk of archive.bytesOf(name)) grow(chunk.length);
  await archive.read('META-INF/manifest.xml', {
    open(tag) {
      if (tag === 'encryption-data')
        throw new Fault(`${source.name} has a password. Save it without one.`);
    },
  });

  const hiddenStyles = new Set<string | undefined>();
  const hidden = new Set<number>();
  let style: string | undefined;
  let [sheets, rowRepeats, cellCopies] = [0, 1, 0];
  await archive.read('content.xml', {
    open(tag, attributes) {
      if (tag === 'table-row') rowRepeats = countIn(attributes, ':number-rows-repeated');
      if (tag === 'table-cell')
        cellCopies = rowRepeats * countIn(attributes, ':number-columns-repeated') - 1;
      // Only a cell with a value or text is copied. Spreadsheets repeat empty ones by the million.
      if (cellCopies > 0 && (tag === 'p' || 'office:value-type' in attributes)) {
        grow(cellCopies * CELL_BYTES);
        cellCopies = 0;
      }
      if (tag === 's') grow(countIn(attributes, ':c'));
      if (tag === 'style') style = attributes['style:name'];
      if (tag === 'table-properties' && attributes['table:display'] === 'false')
        hiddenStyles.add(style);
      if (tag === 'table') {
        if (hiddenStyles.has(attributes['table:style-name'])) hidden.add(sheets);
        sheets++;
      }
    },
    close(tag) {
      if (tag === 'table-cell') cellCopies = 0;
    },
  });
  return hidden;
}

/**
 * SheetJS misses a number format that is set on a whole column, as LibreOffice usually saves it.
 * So the zeros of an id such as 007, and the currency, are taken from the displayed text.
 */
function withDisplay(text: string, displayed: string): string {
  if (Number.isNaN(Number(text))) return text;
  if (/^0\d+$/.test(displayed)) return displayed;
  const code = /[A-Z]{3}/.exec(displayed)?.[0] ?? '';
  const currency = CURRENCY_CODES.has(code) ? code : /\p{Sc}/u.exec(displayed)?.[0];
  return currency ? `${text} ${currency}` : text;
}

/** The visible sheets of an ods file. */
export async function odsSheetsOf(
  source: Source,
  archive: Archive,
  reading: Reading,
): Promise<Table[]> {
  const hidden = await scan(source, archive, reading);
  return loadSheets(source, { name: 'ods', hidden, withDisplay }, reading);
}
