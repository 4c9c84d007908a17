// Reads xls and ods workbooks through SheetJS, which holds a whole workbook in memory.

import { readFile } from 'node:fs/promises';
import { type CellObject, read, type WorkBook } from '@e965/xlsx';
import { Fault, messageOf } from '../../../base/errors.js';
import { printable } from '../../../events/refusal.js';
import type { Reading } from '../reading.js';
import { checkExpansion, type Source } from './file-bytes.js';
import { cursorOver } from './row.js';
import { hiddenNote, sheetName } from './sheets.js';
import type { Table, TableRow } from './table.js';
import { type CellFormat, formatOf } from './xlsx/cell-formats.js';

const MAX_BYTES = 256 * 2 ** 20;
const MAX_COLUMNS = 16_384;
const ROWS_AT_ONCE = 1_024;

/** What differs between the formats. */
interface WorkbookFormat {
  name: 'xls' | 'ods';
  /** The indexes of hidden sheets that SheetJS does not report as hidden. */
  hidden?: ReadonlySet<number>;
  /** Corrects the text of a numeric cell by the text that the spreadsheet displayed for it. */
  withDisplay?(text: string, displayed: string): string;
}

/** Refuses a workbook that is too large to load whole. `bytes` is its unpacked size. */
export function checkSize({ name }: Source, bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new Fault(
    `${name} holds over ${MAX_BYTES / 2 ** 20} MB of data. Save it as .xlsx or CSV, which are streamed.`,
  );
}

/**
 * SheetJS prints "ODS number format may be incorrect" for formats that LibreOffice puts in ordinary
 * files, and has no option to stop it. `parse` is synchronous, so no other output is lost.
 */
function quietly(parse: () => WorkBook): WorkBook {
  const { error } = console;
  console.error = () => undefined;
  try {
    return parse();
  } finally {
    console.error = error;
  }
}

async function workbookOf(source: Source, format: WorkbookFormat): Promise<WorkBook> {
  const { name, path, size } = source;
  checkSize(source, size);
  try {
    const bytes = await readFile(path);
    return quietly(() =>
      read(bytes, {
        dense: true,
        cellNF: true,
        cellText: format.withDisplay !== undefined,
        cellFormula: false,
        cellHTML: false,
      }),
    );
  } catch (error) {
    const isLocked = /password|encrypt/i.test(messageOf(error));
    throw new Fault(
      isLocked
        ? `${name} has a password. Save it without one.`
        : `Cannot read ${name} as .${format.name} (${printable(messageOf(error).slice(0, 100))}). Open it, and save it as .xlsx or CSV.`,
    );
  }
}

function cellReader(
  { Workbook }: WorkBook,
  { withDisplay }: WorkbookFormat,
): (cell: CellObject | undefined) => string {
  const formats = new Map<string, CellFormat>();
  return (cell) => {
    if (cell?.t !== 'n') return cell?.t === 'e' ? '#N/A' : String(cell?.v ?? '');
    const code = String(cell.z ?? '');
    const format =
      formats.get(code) ??
      formatOf(0, code.replaceAll('General', ''), Workbook?.WBProps?.date1904 ?? false);
    formats.set(code, format);
    const text = format(cell.v as number);
    return withDisplay?.(text, cell.w ?? '') ?? text;
  };
}

/** The visible sheets of a workbook. */
export async function loadSheets(
  source: Source,
  format: WorkbookFormat,
  reading: Reading,
): Promise<Table[]> {
  const workbook = await workbookOf(source, format);
  const { SheetNames, Sheets, Workbook } = workbook;
  const textOf = cellReader(workbook, format);
  return SheetNames.flatMap((title, index) => {
    if (Workbook?.Sheets?.[index]?.Hidden || format.hidden?.has(index)) {
      reading.say(hiddenNote(source, title));
      return [];
    }
    const name = sheetName(source, title, SheetNames.length);
    const cells: CellObject[][] = Sheets[title]?.['!data'] ?? [];
    // The array is sparse, and a gap in it may be a million rows long.
    const filledRows = Object.keys(cells).map(Number);
    return {
      name,
      format: format.name,
      isRagged: true,
      async *rows() {
        // One long shared string may be used by every cell, so the expansion is checked here too.
        let unpacked = 0;
        const rowAt = (at: number): TableRow => {
          if (cells[at].length > MAX_COLUMNS)
            throw new Fault(`${name}:${at + 1}: the row has over ${MAX_COLUMNS} columns.`);
          const fields = Array.from(cells[at], textOf);
          const text = fields.join(',');
          unpacked += text.length;
          checkExpansion(source.name, source.size, unpacked, reading.maxExpansion);
          return { line: at + 1, text, fields };
        };
        for (let start = 0; start < filledRows.length; start += ROWS_AT_ONCE)
          yield cursorOver(filledRows.slice(start, start + ROWS_AT_ONCE).map(rowAt));
      },
    };
  });
}
