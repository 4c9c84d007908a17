import type { Event } from '../events/event.js';
import { quote } from '../events/refusal.js';
import { AttributeColumns } from './cells/attribute-columns.js';
import { isBlank, type TypeMeaning, typeWords } from './cells/cells.js';
import { DateColumn } from './cells/date-column.js';
import { isDate, readClock } from './cells/dates.js';
import { type IdReader, idColumn, refuseCell } from './cells/id-column.js';
import { LineReader } from './cells/line-reader.js';
import type { Table } from './formats/table.js';
import { type Doubts, watchDoubts } from './layout/column-warnings.js';
import { chosenColumn, isShopify } from './layout/columns.js';
import type { Head } from './layout/header.js';
import type { Columns } from './layout/roles.js';
import { watchUnapplied } from './layout/unapplied.js';
import type { Reading } from './reading.js';
import type { Remarks } from './remarks.js';

/** Turns the rows of one table of sales, or of other behaviour, into events. */
export class RowReader {
  readonly lines: LineReader;
  readonly typeOf: (cell: string) => TypeMeaning | undefined;
  readonly doubts: Doubts;
  /** Those that have no role, and that `watchFields` looks at. */
  readonly watchedColumns: readonly number[];
  readonly watchFields: (fields: string[], line: number) => void;
  lastWatched: Event | undefined;
  readonly #customer: IdReader;
  readonly #order: IdReader;
  readonly #dates: DateColumn;
  readonly #attributes: AttributeColumns | undefined;
  readonly #isShopify: boolean;
  /** The orders whose total has been counted. */
  readonly #totalled = new Set<string>();
  #previous: Event | undefined;
  #wasInCurrency = true;
  /** The lines of a receipt follow each other, with the same time. */
  #lastTime = { cell: '\0', clock: '', time: 0 };

  constructor(
    private readonly table: Table,
    private readonly head: Head,
    private readonly columns: Columns,
    private readonly reading: Reading,
    private readonly remarks: Remarks,
  ) {
    const time = columns.time as number;
    const wanted = reading.attributes.flatMap((name): [string, number][] => {
      const index = chosenColumn(table.name, head, name);
      return index === undefined ? [] : [[name, index]];
    });
    this.#customer = idColumn(head, columns.customer, remarks);
    this.#order = idColumn(head, columns.order, remarks);
    this.#dates = new DateColumn(table, time, head.name(time), reading);
    this.lines = new LineReader(table, head, columns, reading, remarks);
    this.#attributes =
      wanted.length > 0 ? new AttributeColumns(table, head, wanted, reading, remarks) : undefined;
    this.typeOf = typeWords(reading.types);
    const unapplied = watchUnapplied(
      head,
      columns,
      wanted.map(([, index]) => index),
      remarks,
    );
    this.watchedColumns = unapplied.columns;
    this.watchFields = unapplied.watch;
    this.doubts = watchDoubts(head, columns, reading.choices.amount !== undefined, remarks);
    this.#isShopify = isShopify(head);
  }

  /** Undefined for a row that is left out on purpose. Throws a refusal for one that is wrong. */
  read(fields: string[], line: number): Event | undefined {
    const type = this.#type(fields, line);
    if (type === 'skip') return undefined;
    const orderId = this.#order(fields, line);
    const cell = fields[this.columns.time as number].trim();
    // Some exports give an order's own fields on its first line only.
    const goesOn = orderId !== undefined && (cell === '' || this.#isShopify);
    const first = goesOn && this.#previous?.orderId === orderId ? this.#previous : undefined;
    const event: Event = {
      id: undefined,
      type,
      time: first && cell === '' ? first.time : this.timeOf(cell, fields),
      customerId: this.#customer(fields, line) ?? first?.customerId,
      orderId,
      attributes: this.#attributes?.read(fields, line),
      lines: [this.lines.read(fields, line, type === 'purchase' || type === 'refund')],
    };
    if (first?.attributes && event.attributes) {
      event.attributes = [...new Map([...first.attributes, ...event.attributes])];
    }
    this.#previous = event;
    if (!this.#isInCurrency(fields, line, first !== undefined)) return undefined;
    if (this.columns.orderTotal !== undefined) this.#countOnce(event);
    this.watchFields(fields, line);
    this.doubts.watch(event, line, this.lastWatched);
    this.lastWatched = event;
    return event;
  }

  /** Whether a row says all that its event holds, whatever the rows above it said. */
  get allowsShortcut(): boolean {
    return !this.#isShopify && !this.#attributes && this.columns.orderTotal === undefined;
  }

  /** Is told of the last of some rows that the shortcut has read. */
  resumeAfter(event: Event): void {
    this.#previous = event;
    this.lastWatched = event;
    this.#wasInCurrency = true;
  }

  /** Whether an amount with no sign counts, given its row's cell of the currency column. */
  admitsBareAmount(cell: string, line: number): boolean {
    const currency = this.#currencyOf(cell, undefined);
    return (
      currency === undefined || this.reading.currencies.admits(currency, this.table.name, line)
    );
  }

  #currencyOf(cell: string, written: string | undefined): string | undefined {
    const { currencyOfColumn } = this.lines;
    const isConverted = currencyOfColumn !== undefined && currencyOfColumn !== '$';
    return isConverted || isBlank(cell) ? (written ?? currencyOfColumn) : cell;
  }

  #isInCurrency(fields: string[], line: number, goesOn: boolean): boolean {
    const cell = this.columns.currency === undefined ? '' : fields[this.columns.currency].trim();
    const currency = this.#currencyOf(cell, this.lines.currency);
    this.#wasInCurrency =
      currency === undefined
        ? !goesOn || this.#wasInCurrency
        : this.reading.currencies.admits(currency, this.table.name, line);
    if (!this.#wasInCurrency) this.remarks.add('left out, as it is in another currency', line);
    return this.#wasInCurrency;
  }

  #countOnce({ customerId, orderId, time, type, lines: [line] }: Event): void {
    // With no items either, a row is an order.
    if (orderId === undefined && line.itemId === undefined) return;
    const key = [customerId, orderId ?? time, type, Math.abs(line.amount)].join('\0');
    if (this.#totalled.has(key)) line.amount = 0;
    else this.#totalled.add(key);
  }

  #type(fields: string[], line: number): TypeMeaning {
    const index = this.columns.type;
    if (index === undefined) return 'purchase';
    const cell = fields[index].trim();
    const type = this.typeOf(cell);
    if (type === 'skip') this.remarks.add(`left out, as Shoal has no use for ${quote(cell)}`, line);
    if (type) return type;
    const problem = 'is not purchase, refund, view, favorite or cart; files.types adds words';
    throw refuseCell(cell, this.head.name(index), problem);
  }

  /** Throws a refusal, or `Unsettled`. */
  timeOf(cell: string, fields: string[]): number {
    const { time: dateAt, timeOfDay: clockAt } = this.columns;
    const clock = clockAt === undefined ? '' : fields[clockAt].trim();
    if (cell === this.#lastTime.cell && clock === this.#lastTime.clock) return this.#lastTime.time;
    const isoClock = isBlank(clock) ? undefined : readClock(clock);
    if (isoClock === undefined && !isBlank(clock)) {
      throw refuseCell(clock, this.head.name(clockAt as number), 'is not a time such as 14:05');
    }
    const time = this.#dates.time(cell, isoClock);
    if (time === undefined) {
      const [, local, zone] = /^(.{8,40}) ((?![AP]M$)[A-Z]{2,5}|\w+\/\w+)$/.exec(cell) ?? [];
      const problem =
        zone && isDate(local) && !isDate(cell)
          ? 'is not a date with a sure time zone; write an offset, or remove it and set timeZone'
          : 'is not a date such as 2024-03-31 14:05, from 1970 on';
      throw refuseCell(`${cell} ${clock}`.trim(), this.head.name(dateAt as number), problem);
    }
    this.#lastTime = { cell, clock, time };
    return time;
  }
}
