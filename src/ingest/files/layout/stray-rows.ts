// Rows below the header that are not data, and rows that only seem to be whole.
import { Fault } from '../../../base/errors.js';
import { Refusal } from '../../../events/refusal.js';
import { isBlank } from '../cells/cells.js';
import { isDate } from '../cells/dates.js';
import { splitNumber } from '../cells/numbers.js';
import { cellsOf, type TableRow } from '../formats/table.js';
import { isHeading, isTotalLabel, rolesNamed } from './header.js';
import type { Layout } from './layout.js';

const FOOTER =
  /^(\(\d+ rows?( affected)?\)|\d+ (rows?|records?)( \w+)?\.?|# .*|```\w*|end of (report|file)|(generated|exported|printed) .*|page \d+( of \d+)?|\cZ)$/i;
const RULE = /^[-=+|_: ]+$/;

/** What a row that could not be read is, if it was never meant as data. */
export function kindOfStray(row: TableRow, { table, head, columns }: Layout): string | undefined {
  const cells = cellsOf(row);
  const filled = cells.filter(Boolean);
  if (filled.length === 0) return undefined;
  if (head.isHeader(cells)) return 'a repeated header';
  if (filled.every((cell) => RULE.test(cell))) return 'a ruled line';
  if (filled.length === 1 && FOOTER.test(filled[0])) return 'a note';
  if (filled.some(isDate)) return undefined;
  if (isHeading(cells, head.headers.length) && !row.isUnended) return 'the heading of a group';
  const words = filled.filter((cell) => !splitNumber(cell) && !isBlank(cell));
  // "Total Fitness" may be a customer, so a longer label must stand outside that column.
  const isLabel = (cell: string): boolean =>
    isTotalLabel(cell) &&
    (cell !== cells[columns.customer as number] || !/(total|sum)\w* \w/i.test(cell));
  if (words.length === 1 && isLabel(words[0])) return 'a totals row';
  if (head.hasHeader && words.length === filled.length && startsAnotherTable(cells, head.headers)) {
    throw new Fault(
      `${table.name}:${row.line}: another header starts here, with other columns. Save each table as a file of its own.`,
    );
  }
  return undefined;
}

function startsAnotherTable(cells: string[], headers: string[]): boolean {
  return (
    cells.filter((cell) => cell && headers.includes(cell)).length >= 2 || rolesNamed(cells) >= 3
  );
}

/** Whether a row has sums and nothing else, as a totals row with no label has. */
export function isBareTotal(row: TableRow, { columns }: Layout): boolean {
  const cells = cellsOf(row);
  const { customer, time, order, item } = columns;
  const isUnnamed = [customer, time, order, item].every((i) => i === undefined || cells[i] === '');
  return isUnnamed && cells.every((cell) => cell === '' || splitNumber(cell));
}

/** Two stray quotes make one row of all the lines between them. */
export function refuseSwallowed(
  { text }: TableRow,
  { head, columns }: Layout,
): Refusal | undefined {
  if (columns.time === undefined || !text.includes('\n')) return undefined;
  const lines = text.split('\n');
  const isRow = (line: string): boolean =>
    [',', ';', '\t', '|'].some((delimiter) => {
      const cells = line.split(delimiter);
      return cells.length === head.headers.length && isDate(cells[columns.time as number].trim());
    });
  if (lines.filter(isRow).length < 2) return undefined;
  return new Refusal('unreadable', `a quote is not closed, and takes in ${lines.length} lines`);
}

/** Whether a last line with no line end stops in a cell that is shorter than any above it. */
export function seemsCut(row: TableRow, { head, columns }: Layout): boolean {
  const last = head.headers.length - 1;
  if (!Object.values(columns).includes(last)) return false;
  const cell = cellsOf(row)[last];
  const others = head.cells(last).slice(0, -1);
  const decimals = (text: string): number => /[.,](\d*)$/.exec(text)?.[1].length ?? 0;
  return (
    others.length > 2 &&
    (others.every((other) => other.length > cell.length) ||
      others.every((other) => decimals(other) > decimals(cell)))
  );
}
