import { quote } from '../../../events/refusal.js';
import { collect } from '../formats/row.js';
import { holdsForMost, sampleOf, type Table, Unsettled } from '../formats/table.js';
import { Question } from '../question.js';
import type { Reading } from '../reading.js';
import { type DecimalMark, markOf, splitNumber } from './numbers.js';

/** Most cells: whole, or with a point that cannot mark thousands. */
const WHOLE = /^-?\d+$/;
const PLAIN = /^-?\d+(?:\.\d\d?)?$/;
const POINTED = /^-?\d{1,20}\.\d{1,30}$/;
/** So many cells that show their mark settle a column, and the rest of it need not be read. */
const ENOUGH = 200;

/** In these currencies a price has no decimals, so a mark can only part thousands. */
const WHOLE_CURRENCY = /\b(JPY|KRW|VND|IDR|CLP)\b|[¥￥円₩₫]|\bRp\.? ?\d|\d원/;

type Tally = Record<DecimalMark, number>;

const isEnough = ({ point, comma }: Tally): boolean => point + comma >= ENOUGH;
/** Kept, or a table of many such columns would be read once for each. */
const tallies = new WeakMap<Table, Map<number, Tally>>();

async function isInWholeCurrency(table: Table): Promise<boolean> {
  const rows = await sampleOf(table.rows(), (cursor) => collect(cursor, ({ text }) => ({ text })));
  return (
    WHOLE_CURRENCY.test(rows[0].text) ||
    holdsForMost(
      rows.map(({ text }) => text),
      (text) => WHOLE_CURRENCY.test(text),
    )
  );
}

/** How many cells show each mark, in each of these columns, until the first has enough. */
async function tallyMarks(table: Table, indexes: number[]): Promise<Tally[]> {
  const known = tallies.get(table) ?? new Map<number, Tally>();
  tallies.set(table, known);
  const all = indexes.map((index) => known.get(index) ?? { point: 0, comma: 0 });
  const open = [...indexes.keys()].filter((i) => !known.has(indexes[i]));
  if (open.length === 0 || isEnough(all[0])) return all;
  for await (const cursor of table.rows()) {
    for (let row = cursor.next(); row; row = cursor.next()) {
      for (const i of open) {
        const cell = isEnough(all[i]) ? '' : row.cell(indexes[i]);
        const mark = /[.,]/.test(cell) ? markOf(splitNumber(cell.trim())) : undefined;
        if (mark) all[i][mark]++;
      }
    }
    if (isEnough(all[0])) break;
  }
  for (const i of open) if (isEnough(all[i]) || !isEnough(all[0])) known.set(indexes[i], all[i]);
  return all;
}

/** Reads the numbers of one column. Whether `1,234` is over a thousand, its other cells tell. */
export class NumberColumn {
  /** The currency written in the cell that was read last. */
  currency: string | undefined;
  /** Once there is one, a cell with the other mark is not a number. */
  mark: DecimalMark | undefined;

  constructor(
    private readonly table: Table,
    private readonly index: number,
    private readonly header: string,
    private readonly reading: Reading,
    /** Other columns of numbers, to ask if this one does not tell. */
    private readonly neighbours: readonly number[],
  ) {
    this.mark = reading.decimal;
  }

  /** A plain decimal, such as `-1234.5`. */
  read(cell: string): string | undefined {
    this.currency = undefined;
    if ((this.mark === 'comma' ? WHOLE : PLAIN).test(cell)) return cell;
    if (this.mark === 'point' && POINTED.test(cell)) return cell;
    const number = splitNumber(cell);
    if (!number) return undefined;
    const { point, comma, currency } = number;
    this.currency = currency;
    if (this.mark) return number[this.mark];
    if (point === undefined || comma === undefined || point === comma) return point ?? comma;
    throw new Unsettled(async () => {
      this.mark = await this.#survey(cell, `${Number(point)} or ${Number(comma)}`);
      this.reading.onUnderstood({ decimal: this.mark });
      this.reading.say(`${this.table.name}: numbers in ${this.header} have a decimal ${this.mark}`);
    });
  }

  async #survey(cell: string, readings: string): Promise<DecimalMark> {
    const seen = { point: 0, comma: 0 };
    const indexes = [...new Set([this.index, ...this.neighbours])];
    for (const { point, comma } of await tallyMarks(this.table, indexes)) {
      seen.point += point;
      seen.comma += comma;
      if (seen.point > 20 * seen.comma) return 'point';
      if (seen.comma > 20 * seen.point) return 'comma';
      if (seen.point > 0) break;
    }
    if (await isInWholeCurrency(this.table)) return cell.includes(',') ? 'point' : 'comma';
    // Three digits after a mark are more often thousands than decimals.
    throw new Question(
      `${this.table.name}: ${quote(cell)} in column ${this.header} may be ${readings}. Pass --decimal point or comma.`,
      { decimal: cell.includes(',') ? 'point' : 'comma' },
    );
  }
}
