// Streams xlsx workbooks. This reader is kept in place of SheetJS, which loads a workbook whole and
// needs 8.7 times the memory:
//
//                     CPU seconds   peak RSS
//   this reader           9.6         94 MB
//   SheetJS 0.20.3       12.7        816 MB
//
// Method: the first 500,000 rows of Online Retail II (8 columns, shared strings and date cells,
// 18 MB, written by XlsxWriter). Each reader visited every cell once, in a new process. The figures
// are medians of 3 alternating runs, with Node 20.20 on 2 shared AMD EPYC cores. SheetJS had `dense`
// and `cellNF` on, and `cellText`, `cellFormula` and `cellHTML` off. With Node's zlib in place of
// its own, it took 12.2 seconds and 957 MB.

import { posix } from 'node:path';
import { Fault } from '../../../../base/errors.js';
import { detached } from '../../cells/cells.js';
import type { Reading } from '../../reading.js';
import { checkExpansion, type Source } from '../file-bytes.js';
import { cursorOver } from '../row.js';
import { hiddenNote, sheetName } from '../sheets.js';
import type { Table } from '../table.js';
import { Archive } from './archive.js';
import { readFormats } from './cell-formats.js';
import { SheetListener, unescaped } from './sheet.js';

const WORKBOOK = 'xl/workbook.xml';

async function readStrings(archive: Archive, path: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  let runs = '';
  let isPhonetic = false;
  await archive.read(path, {
    open(tag) {
      if (tag === 'si') runs = '';
      if (tag === 'rPh') isPhonetic = true;
    },
    close(tag, text) {
      if (tag === 't' && !isPhonetic) runs += text;
      if (tag === 'rPh') isPhonetic = false;
      if (tag === 'si') strings.push(detached(unescaped(runs)));
    },
  });
  return strings;
}

async function readParts(archive: Archive): Promise<{ id: string; type: string; path: string }[]> {
  const parts: { id: string; type: string; path: string }[] = [];
  await archive.read('xl/_rels/workbook.xml.rels', {
    open(_, { Id: id, Type: type = '', Target: target = '' }) {
      const path = posix.resolve('/xl', target).slice(1);
      if (id !== undefined) parts.push({ id, type: posix.basename(type), path });
    },
  });
  return parts;
}

const isOds = (archive: Archive): boolean => archive.has('content.xml') && archive.has('mimetype');

export const isWorkbook = (archive: Archive): boolean =>
  archive.has(WORKBOOK) || archive.has('xl/workbook.bin') || isOds(archive);

/** The visible sheets of an xlsx or ods file. */
export async function sheetsOf(source: Source, reading: Reading): Promise<Table[]> {
  const archive = await Archive.open(source, reading.maxExpansion);
  if (isOds(archive)) return (await import('../ods-file.js')).odsSheetsOf(source, archive, reading);
  if (!archive.has(WORKBOOK)) {
    throw new Fault(
      isWorkbook(archive)
        ? `${source.name} is an .xlsb workbook. Open it, and save it as .xlsx or as CSV.`
        : `${source.name} is a zip archive that is packed again. Unpack it first.`,
    );
  }
  const parts = await readParts(archive);
  const pathOf = (type: string): string | undefined => parts.find((p) => p.type === type)?.path;
  const sheets: { title: string; path: string }[] = [];
  let isFrom1904 = false;
  await archive.read(WORKBOOK, {
    open(tag, attributes) {
      const { name: title = '', state = 'visible', date1904 } = attributes;
      if (tag === 'workbookPr') isFrom1904 ||= date1904 === '1' || date1904 === 'true';
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const part = parts.find((candidate) => candidate.id === id);
      if (state !== 'visible') reading.say(hiddenNote(source, title));
      else if (part?.type === 'worksheet') sheets.push({ title, path: part.path });
    },
  });
  const strings = await readStrings(archive, pathOf('sharedStrings'));
  const formats = await readFormats(archive, pathOf('styles'), isFrom1904);
  return sheets.map(({ title, path }) => ({
    name: sheetName(source, title, sheets.length),
    format: 'xlsx',
    isRagged: true,
    async *rows() {
      let unpacked = 0;
      const sheet = new SheetListener(strings, formats, (length) => {
        unpacked += length;
        checkExpansion(source.name, source.size, unpacked, reading.maxExpansion);
      });
      for await (const bytes of archive.stream(path, sheet)) {
        reading.onProgress(bytes);
        yield cursorOver(sheet.rows.splice(0));
      }
    },
  }));
}
