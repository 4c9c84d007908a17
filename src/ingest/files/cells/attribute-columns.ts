import type { AttributeValue } from '../../../events/event.js';
import { LIMITS } from '../../../events/limits.js';
import type { Row } from '../formats/row.js';
import { holdsForMost, type Table } from '../formats/table.js';
import type { Head } from '../layout/header.js';
import type { Reading } from '../reading.js';
import type { Remarks } from '../remarks.js';
import { isBlank, readId } from './cells.js';
import { DateColumn } from './date-column.js';
import { isDate, isSerial, serialToIso } from './dates.js';
import { NumberColumn } from './number-column.js';
import { splitNumber } from './numbers.js';

/** Under such a header 41284 and 20130110 are days. "Spend to date" is not one. */
const NAMES_A_DAY = /^(dt|date)[ _]|(?<!to[ _]?|up)date$|^(joined|enrolled|dob|birthday)$|since$/i;

/** Postcodes, phone numbers and long ids look like numbers, and would be spoilt as one. */
const isCode = (cell: string): boolean => /^0\d+$|^\+\d{8}|^\d{16}/.test(cell);
const isNumber = (cell: string): boolean => !isCode(cell) && splitNumber(cell) !== undefined;
const isBoolean = (cell: string): boolean => /^(true|false)$/i.test(cell);

interface Column {
  name: string;
  index: number;
  /** Undefined for a cell that stays text. */
  read(cell: string): AttributeValue | undefined;
  /** What to say of text, in a column that is not of text. */
  remark: string | undefined;
}

/** Reads columns as attributes. The first rows give each column its type. */
export class AttributeColumns {
  readonly #columns: Column[];

  constructor(
    table: Table,
    head: Head,
    wanted: [name: string, index: number][],
    reading: Reading,
    private readonly remarks: Remarks,
  ) {
    const numeric = [...head.headers.keys()].filter((i) => holdsForMost(head.cells(i), isNumber));
    this.#columns = wanted.map(([name, index]) => {
      const cells = head.cells(index);
      const dates = new DateColumn(table, index, head.name(index), reading);
      const numbers = new NumberColumn(table, index, head.name(index), reading, numeric);
      const mayBe = (test: (cell: string) => boolean): boolean =>
        cells.length === 0 || holdsForMost(cells, test);
      const isDay = NAMES_A_DAY.test(head.headers[index]);
      const hasDates = mayBe((cell) => (isDay || !isNumber(cell)) && isDate(cell));
      const hasSerials = isDay && mayBe((cell) => isSerial(Number(cell)) || isDate(cell));
      const hasNumbers =
        mayBe(isNumber) && !cells.some(isCode) && !(isDay && (hasDates || hasSerials));
      const hasBooleans = mayBe(isBoolean);
      const read = (cell: string): AttributeValue | undefined => {
        if (hasBooleans && isBoolean(cell)) return cell.length === 4;
        const number = hasNumbers && !isCode(cell) ? Number(numbers.read(cell)) : Number.NaN;
        if (Number.isFinite(number)) return number + 0;
        if (hasSerials && /^\d{3,5}(\.\d+)?$/.test(cell)) return serialToIso(Math.floor(+cell));
        return hasDates || hasSerials ? dates.day(cell) : undefined;
      };
      const isTyped = cells.length > 0 && (hasNumbers || hasDates || hasSerials);
      const remark = `${head.name(index)} holds text among its ${hasNumbers ? 'numbers' : 'dates'}, and it is kept as text`;
      return { name, index, read, remark: isTyped ? remark : undefined };
    });
  }

  read(row: Row): [string, AttributeValue][] {
    const attributes: [string, AttributeValue][] = [];
    for (const { name, index, read, remark } of this.#columns) {
      const cell = row.cell(index).trim();
      if (!isBlank(cell)) attributes.push([name, read(cell) ?? this.#text(cell, row.line, remark)]);
    }
    return attributes;
  }

  #text(cell: string, line: number, remark: string | undefined): string {
    if (remark) this.remarks.add(remark, line);
    if (cell.includes('\ufffd')) {
      this.remarks.add('warning: an attribute has a broken character. Check --encoding.', line);
    }
    if (cell.length <= LIMITS.attributeLength) return readId(cell);
    this.remarks.add(`an attribute is cut to ${LIMITS.attributeLength} characters`, line);
    return readId(cell.slice(0, LIMITS.attributeLength)).toWellFormed();
  }
}
