import { isBlank, readFlag } from '../cells/cells.js';
import type { Row } from '../formats/row.js';
import type { Remarks } from '../remarks.js';
import type { Head } from './header.js';
import { type Columns, normalise, rankOf } from './roles.js';

const REFUND = /^(order|item|partial)?(refund(ed|s)?(amount|total)?|(total|amount)refunded)$/;
const UNDONE = /^(is)?(return(ed|s)?|refund(ed)?|void(ed)?|cancell?ed)(flag)?$/;
const DISCOUNT =
  /^(line|lineitem|item|order|cart|total)?discounts?(amount|total|percent|pct|rate)?$/;
const STATUS = /^(financial|order|payment|transaction)?status$/;
const UNPAID = /^(wc-)?(cancell?ed|failed|voided|refunded|expired|declined|returned|trash|draft)$/i;

const isSomething = (cell: string): boolean => !isBlank(cell) && /[1-9]/.test(cell);

/** Tells the cells by which a column says that a sale did not stand, if it is such a column. */
function testOfUndoing(header: string, cells: string[]): ((cell: string) => boolean) | undefined {
  const key = normalise(header);
  if (STATUS.test(key)) return (cell) => UNPAID.test(cell);
  if (/^cancell?edat$/.test(key)) return isSomething;
  if (rankOf(header, 'type') !== undefined)
    return (cell) => /^(refund|return(?!ing)|void)/i.test(cell);
  const isFlag = UNDONE.test(key) && cells.every((cell) => readFlag(cell) !== undefined);
  return isFlag ? (cell) => readFlag(cell) ?? isSomething(cell) : undefined;
}

/** Warns of cells that would lower monetary if they were read, such as a refund beside a sale. */
export function watchUnapplied(
  head: Head,
  columns: Columns,
  /** The columns that the config reads, as a filter does. */
  attended: number[],
  remarks: Remarks,
): ((row: Row) => void) | undefined {
  const watched = head.headers.flatMap((header, index) => {
    if ([...Object.values(columns), ...attended].includes(index)) return [];
    const key = normalise(header);
    const name = head.name(index);
    const test = testOfUndoing(header, head.cells(index));
    if (test) {
      const remark = `warning: by ${name} this order was not paid or not kept, yet it counts. If it should not, remove such rows or set events.filter in a config.`;
      return { index, test, remark };
    }
    // A total has had its discount taken off already, and a price has not.
    const isGross =
      columns.price !== undefined && (columns.discount ?? columns.orderTotal) === undefined;
    if ((REFUND.test(key) && columns.refunded === undefined) || (DISCOUNT.test(key) && isGross)) {
      return { index, test: isSomething, remark: `warning: ${name} is not taken off monetary` };
    }
    return [];
  });
  if (watched.length === 0) return undefined;
  return (row) => {
    for (const { index, test, remark } of watched) {
      if (test(row.cell(index).trim())) remarks.add(remark, row.line);
    }
  };
}
