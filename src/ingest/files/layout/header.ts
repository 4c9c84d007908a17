import { printable, quote } from '../../../events/refusal.js';
import { isBlank } from '../cells/cells.js';
import { isDate } from '../cells/dates.js';
import { markOf, splitNumber } from '../cells/numbers.js';
import { cellsOf, holdsForMost, modeOf, type TableRow } from '../formats/table.js';
import { type Answer, Question } from '../question.js';
import { normalise } from '../words/lexicon.js';
import type { ColumnChoices, Columns } from './roles.js';
import { rolesOf } from './usual-names.js';

const MAX_TITLES = 50;

const TOTAL =
  /^((grand|sub|overall|report)[ -]?)?(totals?|sum|summe|gesamt(summe)?|totaal|totale|合计|总计|合計|합계|итого|razem|toplam)( .{0,120})?:?$/i;

export const isTotalLabel = (cell: string): boolean => TOTAL.test(cell);

/** A report that is grouped by product or customer has the group's name on a row of its own. */
export const isHeading = (cells: string[], width: number): boolean =>
  width > 3 && cells.length === width && /\p{L}/u.test(cells[0]) && !cells.slice(1).some(Boolean);

/** So many of a column's cells are enough to tell what it holds. */
const TELLING_CELLS = 100;

/** Where a table's data starts. */
interface Start {
  /** As messages name the table. */
  file: string;
  /** Positions from 1 where there is no header. */
  headers: string[];
  hasHeader: boolean;
  /** How many filled rows stand above the header, or above the data. */
  titles: number;
  /** The line of the header, or else of the first row. */
  line: number;
}

/** A table's headers, and the first rows below them. */
export class Head implements Start {
  readonly file: string;
  readonly headers: string[];
  readonly hasHeader: boolean;
  readonly titles: number;
  readonly line: number;
  readonly #cells: string[][] = [];
  readonly #numbers: number[][] = [];

  private constructor(
    start: Start,
    readonly rows: string[][],
  ) {
    this.file = start.file;
    this.headers = start.headers;
    this.hasHeader = start.hasHeader;
    this.titles = start.titles;
    this.line = start.line;
  }

  static of(file: string, sample: TableRow[], choices: ColumnChoices): Head {
    const all = sample.map(cellsOf);
    const { at, hasHeader } = findStart(all, choices);
    const width = modeOf(all.slice(at).map((cells) => cells.length)).value;
    const headers = hasHeader ? all[at] : Array.from({ length: width }, (_, i) => String(i + 1));
    // A delimiter that ends the header alone makes no column.
    while (headers.length > width && headers.at(-1) === '') headers.pop();
    const start = { file, headers, hasHeader, titles: at, line: sample[at].line };
    const head = new Head(start, all.slice(at + (hasHeader ? 1 : 0)));
    const isSum = (cells: string[]): boolean => isTotalLabel(cells[0] ?? '') && !cells.some(isDate);
    return head.withRows(
      (cells) =>
        !head.isHeader(cells) &&
        !isHeading(cells, width) &&
        (cells.length > 1 || width === 1) &&
        !isSum(cells),
    );
  }

  withRows(isWanted: (row: string[]) => boolean): Head {
    return new Head(this, this.rows.filter(isWanted));
  }

  isHeader(cells: string[]): boolean {
    return (
      this.hasHeader && this.headers.every((h, i) => normalise(h) === normalise(cells[i] ?? ''))
    );
  }

  /** The filled cells of a column, in the first rows. */
  cells(index: number): string[] {
    this.#cells[index] ??= this.rows
      .map((row) => row[index] ?? '')
      .filter((cell) => !isBlank(cell));
    return this.#cells[index];
  }

  /** Whether most of a column's filled cells pass a test. */
  holds(index: number, test: (cell: string) => unknown): boolean {
    return holdsForMost(this.cells(index).slice(0, TELLING_CELLS), test);
  }

  isNumeric(index: number): boolean {
    return this.holds(index, splitNumber);
  }

  /** A column's number in each of the first rows, or NaN. They are for comparing columns, and are never counted. */
  numbers(index: number): number[] {
    if (!this.#numbers[index]) {
      const written = this.rows.map((row) => splitNumber(row[index] ?? ''));
      const mark = written.map(markOf).find(Boolean) ?? 'point';
      this.#numbers[index] = written.map((number) => Number(number?.[mark]));
    }
    return this.#numbers[index];
  }

  /** The columns that have no role. */
  free(columns: Columns): number[] {
    const used = Object.values(columns);
    return [...this.headers.keys()].filter((index) => !used.includes(index));
  }

  /** How `--columns` can name a column: by its header if that is safe, and otherwise by its position. */
  choice(index: number): string | number {
    const header = this.headers[index];
    const isSafe =
      /^(?!\d+$|none$)[^=\p{C}]{1,60}$/u.test(header) && this.named(header).length === 1;
    return isSafe ? header : index + 1;
  }

  ask(problem: string, answer: Answer): Question {
    return new Question(`${this.file}: ${problem}`, answer);
  }

  /** A column's name in messages. */
  name(index: number): string {
    return printable(this.headers[index].slice(0, 60)) || String(index + 1);
  }

  list(): string {
    const shown = this.hasHeader ? this.headers : (this.rows[0] ?? []);
    return shown.slice(0, 80).map(quote).join(', ');
  }

  /** The columns with this header: those spelt just so, or else in any case and spacing. */
  named(name: string): number[] {
    const all = [...this.headers.keys()];
    const exact = all.filter((i) => this.headers[i] === name);
    const key = normalise(name);
    return exact.length > 0 || !key ? exact : all.filter((i) => normalise(this.headers[i]) === key);
  }
}

const isValue = (cell: string): boolean => isDate(cell) || splitNumber(cell) !== undefined;

/** How many roles a row's cells name. */
export function rolesNamed(cells: string[], choices: ColumnChoices = {}): number {
  if (cells.some(isDate)) return 0;
  const chosen = Object.values(choices).map((choice) => normalise(String(choice)));
  const isNamed = (cell: string): boolean =>
    !isValue(cell) && (rolesOf(cell).length > 0 || chosen.includes(normalise(cell)));
  return new Set(cells.filter(isNamed)).size;
}

function findStart(all: string[][], choices: ColumnChoices): { at: number; hasHeader: boolean } {
  const filled = all.map((cells) => cells.filter(Boolean).length);
  const usual = modeOf(filled.filter((count) => count > 1)).value;
  const top = all.slice(0, MAX_TITLES);
  const isWide = (i: number): boolean => filled[i] >= Math.min(2, usual) && filled[i] * 2 > usual;
  const isData = (cells: string[], i: number): boolean => filled[i] >= usual && cells.some(isValue);
  // A title may hold a date or a number, but two full rows of them in a row are data.
  const data = top.findIndex((cells, i) => isData(cells, i) && isData(all[i + 1] ?? [], i + 1));
  const above = data < 0 || usual <= 2 ? top : top.slice(0, data + 1);
  const scores = above.map((cells, i) => (isWide(i) ? rolesNamed(cells, choices) : 0));
  const best = Math.max(...scores);
  if (best >= 2) return { at: scores.indexOf(best), hasHeader: true };
  const words = above.findIndex((cells, i) => filled[i] >= usual && !cells.some(isValue));
  if (words >= 0 && (data < 0 || words < data)) return { at: words, hasHeader: true };
  const at = Math.max(
    0,
    top.findIndex((_, i) => isWide(i)),
  );
  // A header may hold a number, such as a year.
  const hasHeader =
    !top[at].some(isValue) || (scores[at] > 0 && rolesOf(top[at][0]).includes('customer'));
  return { at, hasHeader };
}
