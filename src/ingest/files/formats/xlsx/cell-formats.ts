import { serialToIso } from '../../cells/dates.js';
import { numberToCell } from '../../cells/numbers.js';
import type { Archive } from './archive.js';

const DAYS_FROM_1900_TO_1904 = 1_462;
const SERIAL_OF_10000 = 2_958_466;

/** Writes a stored number as text that means what the sheet shows. */
export type CellFormat = (value: number) => string;

/** The formats of dates and times that have a number and no code (ECMA-376, 18.8.30). */
const isBuiltInDate = (id: number): boolean =>
  [
    [14, 22],
    [27, 36],
    [45, 47],
    [50, 58],
  ].some(([from, to]) => id >= from && id <= to);

export function formatOf(id: number, code: string, isFrom1904: boolean): CellFormat {
  if (isBuiltInDate(id) || /[dmyh]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''))) {
    return (value) => {
      if (!(value >= 0 && value < SERIAL_OF_10000 - DAYS_FROM_1900_TO_1904))
        return numberToCell(value);
      if (value < 1) return serialToIso(value).slice(11) || '00:00:00';
      return serialToIso(value + (isFrom1904 ? DAYS_FROM_1900_TO_1904 : 0));
    };
  }
  // An id that is stored as 7 and shown as 007.
  if (/^0{2,30}$/.test(code)) {
    return (value) => numberToCell(value).replace(/^\d+$/, (id) => id.padStart(code.length, '0'));
  }
  // The currency is often nowhere else.
  const currency =
    /\[\$(\p{Sc}|[A-Z]{3})[-\]]/u.exec(code)?.[1] ??
    /\p{Sc}/u.exec(code.replace(/\[[^\]]*\]/g, ''))?.[0];
  // A spreadsheet keeps 15 digits, and the exponent shows that a longer id has lost its end.
  const plain: CellFormat = (value) =>
    Math.abs(value) >= 1e15 ? value.toExponential() : numberToCell(value);
  return currency ? (value) => `${currency}${plain(value)}` : plain;
}

export const GENERAL = formatOf(0, '', false);

/** The format of each style, by its index. */
export async function readFormats(
  archive: Archive,
  path: string | undefined,
  isFrom1904: boolean,
): Promise<CellFormat[]> {
  const codes = new Map<number, string>();
  const formats: CellFormat[] = [];
  let isInCells = false;
  await archive.read(path, {
    open(tag, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId ?? 0);
      if (tag === 'cellXfs') isInCells = true;
      else if (tag === 'numFmt') codes.set(id, formatCode.slice(0, 255));
      else if (tag === 'xf' && isInCells)
        formats.push(formatOf(id, codes.get(id) ?? '', isFrom1904));
    },
    close(tag) {
      if (tag === 'cellXfs') isInCells = false;
    },
  });
  return formats;
}
