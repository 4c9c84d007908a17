// Nearly every row of a large CSV file is ordinary. The shortcut hands those to the fold as coded
// lines, with no string or object made. It never refuses a row: at the first that it is not sure of
// it stops, and the general reader goes on from there.
import { CodedLine, type Ids, kindOf, PURCHASE, REFUND } from '../batch/coded-lines.js';
import { IdTable, NO_ID } from '../batch/id-table.js';
import type { Calendar } from '../events/calendar.js';
import { SCALE } from '../events/decimal.js';
import type { Event } from '../events/event.js';
import { LIMITS } from '../events/limits.js';
import { Refusal } from '../events/refusal.js';
import { readFlag } from './cells/cells.js';
import { unremarkableId } from './cells/id-column.js';
import { fetchAhead, type IdColumn, idColumnsOf, ROWS_AHEAD } from './fetch-ahead.js';
import { type RowTaker, Unsettled } from './formats/table.js';
import { isDoubtfulId } from './layout/column-warnings.js';
import type { Columns } from './layout/roles.js';
import { ODD, PlainIds, PlainTimes, PlainWords, plainDecimal } from './plain-cells.js';
import { PlainRow } from './plain-row.js';
import type { RowReader } from './row-reader.js';

const ABSENT = -1;

/** Takes coded lines in the place of rows. */
export interface LineSink {
  ids: Ids;
  /** False leaves the row to the general reader. */
  take(line: CodedLine, lineNumber: number): boolean;
}

export class Shortcut implements RowTaker {
  /** False down to the first row of data, and while the general reader has a row to finish. */
  isOpen = false;
  taken = 0;
  readonly #row: PlainRow;
  readonly #at: Record<Exclude<keyof Columns, 'amount' | 'price' | 'orderTotal'> | 'money', number>;
  readonly #customers: PlainIds;
  readonly #orders: PlainIds;
  readonly #items: PlainIds;
  readonly #categories: PlainIds;
  readonly #times: PlainTimes;
  readonly #types: PlainWords;
  readonly #flags: PlainWords;
  /** For what is asked of the general reader. Only the cells that it will look at are filled. */
  readonly #fields: string[];
  readonly #tables: IdColumn[];
  #line = new CodedLine();
  #previous = new CodedLine();

  constructor(
    private readonly reader: RowReader,
    private readonly columns: Columns,
    { delimiter, width, calendar }: { delimiter: string; width: number; calendar: Calendar },
    private readonly sink: LineSink,
  ) {
    const read = [...Object.values(columns), ...reader.watchedColumns];
    this.#row = new PlainRow(delimiter, width, read);
    this.#fields = new Array(width).fill('');
    this.#at = {
      customer: columns.customer ?? ABSENT,
      time: columns.time ?? ABSENT,
      timeOfDay: columns.timeOfDay ?? ABSENT,
      order: columns.order ?? ABSENT,
      item: columns.item ?? ABSENT,
      category: columns.category ?? ABSENT,
      quantity: columns.quantity ?? ABSENT,
      money: columns.amount ?? columns.price ?? ABSENT,
      currency: columns.currency ?? ABSENT,
      type: columns.type ?? ABSENT,
      promotion: columns.promotion ?? ABSENT,
    };
    const { ids } = sink;
    this.#customers = new PlainIds(ids.customers, unremarkableId, isDoubtfulId);
    this.#orders = new PlainIds(ids.orders, unremarkableId);
    this.#items = new PlainIds(ids.items, unremarkableId);
    this.#categories = new PlainIds(ids.categories, unremarkableId);
    this.#tables = idColumnsOf([
      [this.#at.customer, ids.customers],
      [this.#at.item, ids.items],
    ]);
    this.#times = new PlainTimes(calendar);
    this.#types = new PlainWords(new IdTable(), (cell) => {
      const type = reader.typeOf(cell.trim());
      return type === undefined || type === 'skip' ? ODD : kindOf(type);
    });
    this.#flags = new PlainWords(new IdTable(), (cell) => Number(readFlag(cell.trim()) ?? ODD));
  }

  load(text: string): void {
    this.#row.load(text);
  }

  take(from: number, firstLine: number): number {
    this.taken = 0;
    if (!this.isOpen) return from;
    const { reader, sink } = this;
    const before = reader.lastWatched;
    // An anonymous line just below one of its order that has a customer gets a warning.
    let namedOrder =
      before?.customerId === undefined ? NO_ID : sink.ids.orders.codeOf(before.orderId);
    let start = from;
    for (;;) {
      if (this.taken % ROWS_AHEAD === ROWS_AHEAD - 1) fetchAhead(this.#row, start, this.#tables);
      const next = this.#row.split(start);
      if (next < 0) break;
      const line = this.#line;
      const lineNumber = firstLine + this.taken;
      if (!this.#readWords(line) || !this.#readNumbers(line) || !this.#readIds(line)) break;
      if (line.customer === NO_ID && line.order !== NO_ID && line.order === namedOrder) break;
      if (!this.#readTime(line) || !this.#isInCurrency(lineNumber)) break;
      if (!sink.take(line, lineNumber)) break;
      this.#watch(line, lineNumber);
      namedOrder = line.customer === NO_ID ? NO_ID : line.order;
      this.#line = this.#previous;
      this.#previous = line;
      this.taken++;
      start = next;
    }
    if (this.taken > 0) reader.resumeAfter(this.#eventOf(this.#previous));
    return start;
  }

  #readWords(line: CodedLine): boolean {
    const { text, units, starts, ends } = this.#row;
    const { type, promotion } = this.#at;
    line.kind =
      type === ABSENT ? PURCHASE : this.#types.read(text, units, starts[type], ends[type]);
    const flag =
      promotion === ABSENT ? 0 : this.#flags.read(text, units, starts[promotion], ends[promotion]);
    line.promotion = flag === 1;
    return line.kind !== ODD && flag !== ODD;
  }

  #readNumbers(line: CodedLine): boolean {
    const { units, starts, ends } = this.#row;
    const { quantity: count, money } = this.#at;
    const { lines } = this.reader;
    const quantity =
      count === ABSENT || starts[count] === ends[count]
        ? SCALE
        : plainDecimal(units, starts[count], ends[count], lines.quantityMark);
    let amount = 0;
    if (money !== ABSENT && starts[money] === ends[money]) {
      if (line.kind === PURCHASE || line.kind === REFUND) return false;
    } else if (money !== ABSENT) {
      amount = plainDecimal(units, starts[money], ends[money], lines.moneyMark);
      if (this.columns.price !== undefined) {
        // A part of an item would have to be rounded.
        if (!Number.isInteger(quantity / SCALE)) return false;
        amount = amount * (quantity / SCALE) + 0;
      }
    }
    line.quantity = quantity;
    line.amount = quantity < 0 ? 0 - Math.abs(amount) : amount;
    // NaN fails these too.
    return (
      Math.abs(quantity) <= LIMITS.quantity * SCALE && Math.abs(amount) <= LIMITS.amount * SCALE
    );
  }

  #readIds(line: CodedLine): boolean {
    const at = this.#at;
    line.customer = this.#idAt(at.customer, this.#customers);
    line.order = this.#idAt(at.order, this.#orders);
    line.item = this.#idAt(at.item, this.#items);
    line.category = this.#idAt(at.category, this.#categories);
    return (
      line.customer !== ODD && line.order !== ODD && line.item !== ODD && line.category !== ODD
    );
  }

  #idAt(index: number, ids: PlainIds): number {
    const { text, units, starts, ends } = this.#row;
    return index === ABSENT ? NO_ID : ids.read(text, units, starts[index], ends[index]);
  }

  #readTime(line: CodedLine): boolean {
    const row = this.#row;
    const { time, timeOfDay } = this.#at;
    if (timeOfDay === ABSENT) {
      line.time = this.#times.read(row.units, row.starts[time], row.ends[time]);
      if (!Number.isNaN(line.time)) return true;
    } else this.#fields[timeOfDay] = row.cell(timeOfDay);
    try {
      line.time = this.reader.timeOf(row.cell(time).trim(), this.#fields);
      return true;
    } catch (thrown) {
      if (thrown instanceof Refusal || thrown instanceof Unsettled) return false;
      throw thrown;
    }
  }

  #isInCurrency(lineNumber: number): boolean {
    const { currency } = this.#at;
    const cell = currency === ABSENT ? '' : this.#row.cell(currency).trim();
    return this.reader.admitsBareAmount(cell, lineNumber);
  }

  #watch(line: CodedLine, lineNumber: number): void {
    const { reader } = this;
    if (reader.watchedColumns.length > 0) {
      for (const index of reader.watchedColumns) this.#fields[index] = this.#row.cell(index);
      reader.watchFields(this.#fields, lineNumber);
    }
    if (this.#customers.isDoubtful || reader.doubts.needsEveryRow)
      reader.doubts.watch(this.#eventOf(line), lineNumber, undefined);
  }

  #eventOf(line: CodedLine): Event {
    const { customers, orders, items, categories } = this.sink.ids;
    const { type, time, quantity, amount, promotion } = line;
    const [itemId, category] = [textIn(items, line.item), textIn(categories, line.category)];
    return {
      id: undefined,
      type,
      time,
      customerId: textIn(customers, line.customer),
      orderId: textIn(orders, line.order),
      attributes: undefined,
      lines: [{ itemId, category, quantity, amount, promotion }],
    };
  }
}

const textIn = (table: IdTable, code: number): string | undefined =>
  code === NO_ID ? undefined : table.textOf(code);
