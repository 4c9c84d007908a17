import { type Event, UNDATED } from '../../events/event.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../events/event-batch.js';
import { quote } from '../../events/refusal.js';
import { AttributeColumns } from './cells/attribute-columns.js';
import { isBlank, typeWords } from './cells/cells.js';
import { CustomerColumn } from './cells/customer-column.js';
import { IdColumn, refuseCell } from './cells/id-column.js';
import { LineReader } from './cells/line-reader.js';
import { OrderCellReader } from './cells/order-cells.js';
import { TimeReader } from './cells/time-reader.js';
import { WordColumn } from './cells/word-column.js';
import type { Row } from './formats/row.js';
import type { Table } from './formats/table.js';
import { ColumnWarnings } from './layout/column-warnings.js';
import { chosenColumn, type FoundColumns, isShopify } from './layout/columns.js';
import type { Head } from './layout/header.js';
import type { OrderLayout } from './layout/order-columns.js';
import type { Columns } from './layout/roles.js';
import { watchUnapplied } from './layout/unapplied.js';
import type { Reading } from './reading.js';
import type { Remarks } from './remarks.js';
import type { RowAbove, RowBuffer } from './row-batch.js';

const PURCHASE = typeCodeOf('purchase');
const REFUND = typeCodeOf('refund');
/** Stand-ins for a type code: a row to skip, and an unknown word. */
const SKIP = -1;
const UNKNOWN = -2;

export interface RowReader {
  /** Adds the row's event. False if it is left out on purpose. Throws a refusal, or `Unsettled`. */
  read(row: Row, batch: RowBuffer): boolean;
  readonly above?: RowAbove;
}

/** Turns the rows of one table of sales, or of other behaviour, into events. */
export class SalesReader implements RowReader {
  readonly #types: WordColumn<number> | undefined;
  readonly #customer: CustomerColumn;
  readonly #cells: OrderCellReader | undefined;
  readonly #former: IdColumn | undefined;
  readonly #only: WordColumn<boolean> | undefined;
  private readonly columns: Columns;
  readonly #order: IdColumn;
  readonly #times: TimeReader;
  readonly #lines: LineReader;
  readonly #attributes: AttributeColumns | undefined;
  readonly #watchUnapplied: ((row: Row) => void) | undefined;
  readonly #warnings: ColumnWarnings;
  readonly #isShopify: boolean;
  readonly #hasCurrency: boolean;
  /** The totals already counted, in a table with an order total but no order column. */
  readonly #totalled: Set<string> | undefined;
  readonly above = {
    namedOrder: ABSENT,
    order: ABSENT,
    customer: ABSENT,
    time: Number.NaN,
    attributes: undefined as Event['attributes'],
    isInCurrency: true,
    currency: undefined as string | undefined,
  };

  constructor(
    private readonly table: Table,
    private readonly head: Head,
    { columns, formerCustomer, platform }: FoundColumns,
    private readonly orders: OrderLayout | undefined,
    private readonly reading: Reading,
    private readonly remarks: Remarks,
  ) {
    this.columns = columns;
    const hasTotal = orders?.hasTotal ?? false;
    const wanted = reading.attributes.flatMap((name): [string, number][] => {
      const index = chosenColumn(table.name, head, name);
      return index === undefined ? [] : [[name, index]];
    });
    const typeOf = typeWords(reading.types);
    if (columns.type !== undefined) {
      this.#types = new WordColumn(columns.type, (cell) => {
        const type = typeOf(cell);
        return type === undefined ? UNKNOWN : type === 'skip' ? SKIP : typeCodeOf(type);
      });
    }
    this.#customer = new CustomerColumn(head, columns, remarks);
    this.#cells = orders && new OrderCellReader(table, head, columns, orders, reading);
    if (formerCustomer !== undefined) this.#former = new IdColumn(head, formerCustomer, remarks);
    const only = platform?.only;
    this.#only = only && new WordColumn(only[0], (cell) => cell.toLowerCase() === only[1]);
    this.#order = new IdColumn(head, columns.order, remarks);
    this.#times = new TimeReader(table, head, columns, reading);
    this.#lines = new LineReader(table, head, columns, hasTotal, reading, remarks);
    this.#attributes =
      wanted.length > 0 ? new AttributeColumns(table, head, wanted, reading, remarks) : undefined;
    const attended = [...wanted.map(([, index]) => index), ...(orders?.otherStatuses ?? [])];
    this.#watchUnapplied = platform ? undefined : watchUnapplied(head, columns, attended, remarks);
    const isAmountChosen = reading.choices.amount !== undefined || platform !== undefined;
    this.#warnings = new ColumnWarnings(head, columns, isAmountChosen, hasTotal, remarks);
    this.#isShopify = isShopify(head);
    this.#hasCurrency = (columns.currency ?? this.#currencyOfColumn) !== undefined;
    this.#totalled = columns.orderTotal === undefined || hasTotal ? undefined : new Set();
  }

  get #currencyOfColumn(): string | undefined {
    return this.#cells?.currencyOfColumn ?? this.#lines.currencyOfColumn;
  }

  read(row: Row, batch: RowBuffer): boolean {
    const { events } = batch;
    if (this.#only?.read(row) === false) {
      this.remarks.add("left out, as its sale's own row has the total", row.line);
      return false;
    }
    const type = this.#types ? this.#types.read(row) : PURCHASE;
    if (type < 0) return this.#leaveOut(row, type);
    const { above } = this;
    const lines = this.#lines;
    const cells = this.#cells?.read(row);
    const order = this.#order.read(row, events);
    // Some exports give an order's own fields on its first line only.
    const isUndated = order !== ABSENT && row.isEmptyAt(this.#times.dateAt);
    const goesOn =
      order !== ABSENT && (isUndated || this.#isShopify) && events.isSame(order, above.order);
    // An undated line gets its time later, from the row that has its order's total.
    const waits = isUndated && this.orders?.hasTotal && cells?.total === undefined;
    const time = waits ? UNDATED : goesOn && isUndated ? above.time : this.#times.read(row);
    const own = this.#customer.read(row, events);
    const customer = own === ABSENT && goesOn ? above.customer : own;
    let attributes: Event['attributes'] = this.#attributes?.read(row);
    lines.read(row, events, type === PURCHASE || type === REFUND);
    if (goesOn && above.attributes && attributes)
      attributes = [...new Map([...above.attributes, ...attributes])];
    above.order = order;
    above.customer = customer;
    above.time = time;
    above.attributes = attributes;
    // The currency of a failed payment is ignored, so that it cannot cause a mixed-currency error.
    if (cells?.status === 'cancelled' && this.orders?.platform?.paid !== undefined)
      above.currency = undefined;
    else if (!this.#isInCurrency(row, goesOn)) return false;

    if (cells) batch.cells[events.count] = cells;
    if (this.#former && this.reading.isPassedOn)
      batch.formerIds[events.count] = this.#former.idIn(row);
    if (attributes) events.attributes.set(events.count, attributes);
    events.addEvent(type, time, customer, ABSENT, order);
    events.currencies[events.count - 1] = events.addText(above.currency);
    events.addLine(lines.item, lines.category, lines.quantity, lines.amount, lines.isPromotion);
    if (this.#totalled) countOnce(events, this.#totalled);
    this.#watchUnapplied?.(row);
    this.#warnings.watch(events, above, row.line, this.#customer.isPlain);
    return true;
  }

  #leaveOut(row: Row, type: number): false {
    const index = this.columns.type as number;
    const cell = row.cell(index).trim();
    if (type === UNKNOWN) {
      const problem = 'is not purchase, refund, view, favorite or cart; files.types adds words';
      throw refuseCell(cell, this.head.name(index), problem);
    }
    this.remarks.add(`left out, as Shoal has no use for ${quote(cell)}`, row.line);
    return false;
  }

  #isInCurrency(row: Row, goesOn: boolean): boolean {
    const { above } = this;
    const currency = this.#hasCurrency
      ? this.#currencyOf(row)
      : (this.#cells?.currency ?? this.#lines.currency);
    above.isInCurrency =
      currency === undefined
        ? !goesOn || above.isInCurrency
        : this.reading.currencies.admits(currency, this.table.name, row.line);
    if (currency !== undefined) above.currency = this.reading.currencies.codeOf(currency);
    else if (!goesOn) above.currency = undefined;
    if (!above.isInCurrency) this.remarks.add('left out, as it is in another currency', row.line);
    return above.isInCurrency;
  }

  #currencyOf(row: Row): string | undefined {
    const [written, currencyOfColumn] = [
      this.#cells?.currency ?? this.#lines.currency,
      this.#currencyOfColumn,
    ];
    const cell = this.columns.currency === undefined ? '' : row.cell(this.columns.currency).trim();
    const isConverted = currencyOfColumn !== undefined && currencyOfColumn !== '$';
    return isConverted || isBlank(cell) ? (written ?? currencyOfColumn) : cell;
  }
}

/**
 * Sets the amount of the batch's last event to 0 if an earlier row had the same customer, time,
 * type and total. Without an order column, such rows are taken to be lines of one order.
 */
function countOnce(events: EventBatch, totalled: Set<string>): void {
  // Every event of a table has one line, so the two have the same index.
  const index = events.count - 1;
  // Without an item, each row is a whole order.
  if (events.items[index] === ABSENT) return;
  const customer = events.textAt(events.customers[index]);
  const amount = Math.abs(events.amounts[index]);
  const key = [customer, events.times[index], events.types[index], amount].join('\0');
  if (totalled.has(key)) events.amounts[index] = 0;
  else totalled.add(key);
}
