import { type Event, UNDATED } from '../../events/event.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../events/event-batch.js';
import { quote } from '../../events/refusal.js';
import { AttributeColumns } from './cells/attribute-columns.js';
import { isBlank } from './cells/cells.js';
import { ConsentColumns } from './cells/consent-columns.js';
import { CustomerColumn } from './cells/customer-column.js';
import { IdColumn, refuseCell } from './cells/id-column.js';
import { LineReader } from './cells/line-reader.js';
import { OrderCellReader, type OrderCells } from './cells/order-cells.js';
import { PaymentIds } from './cells/payment-ids.js';
import { TimeReader } from './cells/time-reader.js';
import { WordColumn } from './cells/word-column.js';
import type { Row } from './formats/row.js';
import type { Table } from './formats/table.js';
import { ColumnWarnings } from './layout/column-warnings.js';
import type { FoundColumns } from './layout/columns.js';
import { type Head, isTotalLabel } from './layout/header.js';
import { chosenColumn } from './layout/named-columns.js';
import type { OrderLayout } from './layout/order-columns.js';
import type { Columns } from './layout/roles.js';
import { watchUnread } from './layout/unread-columns.js';
import type { Reading } from './reading.js';
import type { Remarks } from './remarks.js';
import type { RowAbove, RowBuffer } from './row-batch.js';

const PURCHASE = typeCodeOf('purchase');
const REFUND = typeCodeOf('refund');
/** Stand-ins for a type code: a row to skip, an unknown word, and an empty cell. */
const SKIP = -1;
const UNKNOWN = -2;
const EMPTY = -3;

export interface RowReader {
  /** Adds the row's event. False if it is left out on purpose. Throws a refusal, or `Unsettled`. */
  read(row: Row, batch: RowBuffer): boolean;
  readonly above?: RowAbove;
}

/** Turns the rows of one table of sales, or of other behaviour, into events. */
export class SalesReader implements RowReader {
  readonly #types: WordColumn<number> | undefined;
  readonly #customer: CustomerColumn;
  /** In an account, whom a refund goes to. */
  readonly #payee: CustomerColumn | undefined;
  readonly #cells: OrderCellReader | undefined;
  readonly #former: IdColumn | undefined;
  readonly #only: WordColumn<boolean> | undefined;
  private readonly columns: Columns;
  readonly #order: IdColumn;
  readonly #payments: PaymentIds | undefined;
  readonly #times: TimeReader;
  readonly #lines: LineReader;
  readonly #attributes: AttributeColumns | undefined;
  readonly #consent: ConsentColumns | undefined;
  readonly #watchUnread: ((row: Row) => void) | undefined;
  readonly #warnings: ColumnWarnings;
  readonly #isAccount: boolean;
  readonly #hasCurrency: boolean;
  /** The totals already counted, in a table with an order total but no order column. */
  readonly #totalled: Set<string> | undefined;
  /** False after a rejected row, whose further lines must not join the order above it. */
  #isAboveRead = false;
  readonly above = {
    order: ABSENT,
    customer: ABSENT,
    type: EMPTY,
    time: Number.NaN,
    status: undefined as OrderCells['status'],
    attributes: undefined as Event['attributes'],
    isInCurrency: true,
    currency: undefined as string | undefined,
  };

  constructor(
    private readonly table: Table,
    private readonly head: Head,
    { columns, formerCustomer, platform, isAccount, typeOf, sales }: FoundColumns,
    private readonly orders: OrderLayout | undefined,
    private readonly reading: Reading,
    private readonly remarks: Remarks,
  ) {
    this.columns = columns;
    const hasTotal = orders?.hasTotal ?? false;
    const wanted = reading.attributes.flatMap((name): [string, number][] => {
      const index = chosenColumn(head, name);
      return index === undefined ? [] : [[name, index]];
    });
    if (columns.type !== undefined) {
      this.#types = new WordColumn(columns.type, (cell) => {
        const type = typeOf(cell);
        if (type === undefined) return cell === '' ? EMPTY : UNKNOWN;
        return type === 'skip' ? SKIP : typeCodeOf(type);
      });
    }
    this.#customer = new CustomerColumn(head, columns, reading, remarks);
    this.#payee =
      columns.payee === undefined
        ? undefined
        : new CustomerColumn(head, { customer: columns.payee }, reading, remarks);
    this.#cells = orders && new OrderCellReader(table, head, columns, orders, reading);
    if (formerCustomer !== undefined)
      this.#former = new IdColumn(head, formerCustomer, remarks, 'drop');
    const only = platform?.only;
    this.#only = only && new WordColumn(only[0], (cell) => only[1].test(cell));
    this.#order = new IdColumn(head, columns.order, remarks, reading.roundedIds);
    if (platform?.payments !== undefined && columns.order !== undefined) {
      const isSale = (row: Row): boolean => this.#types?.read(row) !== REFUND;
      this.#payments = new PaymentIds(table, platform.payments, columns.order, isSale);
    }
    this.#times = new TimeReader(table, head, columns, reading);
    this.#lines = new LineReader(table, head, columns, hasTotal, reading, remarks);
    this.#attributes =
      wanted.length > 0 ? new AttributeColumns(table, head, wanted, reading, remarks) : undefined;
    this.#consent = ConsentColumns.of(table, head, reading, remarks);
    const attended = [...wanted.map(([, index]) => index), ...(orders?.otherStatuses ?? [])];
    this.#watchUnread = platform ? undefined : watchUnread(sales, columns, attended, reading);
    const isAmountSure = reading.choices.amount !== undefined || platform !== undefined || hasTotal;
    this.#warnings = new ColumnWarnings(sales, columns, isAmountSure, remarks);
    this.#isAccount = isAccount;
    this.#hasCurrency = (columns.currency ?? this.#currencyOfColumn) !== undefined;
    this.#totalled = columns.orderTotal === undefined || hasTotal ? undefined : new Set();
  }

  get #currencyOfColumn(): string | undefined {
    return this.#cells?.currencyOfColumn ?? this.#lines.currencyOfColumn;
  }

  read(row: Row, batch: RowBuffer): boolean {
    const { events } = batch;
    if (this.#only?.read(row) === false) return this.#leaveOutFor(row, this.#only.index);
    const { above } = this;
    const typed = this.#types ? this.#types.read(row) : PURCHASE;
    const type = typed === EMPTY && row.isEmptyAt(this.#times.dateAt) ? above.type : typed;
    above.type = type;
    if (type < 0) return this.#leaveOut(row, type);
    const lines = this.#lines;
    const hasAbove = this.#isAboveRead;
    this.#isAboveRead = false;
    const cells = this.#cells?.read(row);
    const customers = (type === REFUND && this.#payee) || this.#customer;
    const own = customers.read(row, events);
    const ofRefund = type === REFUND ? this.#payments?.orderOfRefund(row) : undefined;
    const written =
      ofRefund === undefined ? this.#order.read(row, events) : events.addText(ofRefund);
    if (cells && type === PURCHASE) cells.formerOrderIds = this.#payments?.formerIdsOf(row);
    // Some exports give an order's own fields on its first line only, with or without its id.
    const isUndated = row.isEmptyAt(this.#times.dateAt);
    const continues =
      isUndated && written === ABSENT && own === ABSENT && hasAbove && this.#isLine(row);
    const order = continues ? above.order : written;
    const goesOn =
      continues ||
      (order !== ABSENT && (isUndated || own === ABSENT) && events.isSame(order, above.order));
    // An undated line gets its time later, from the row that has its order's total.
    const waits =
      isUndated && order !== ABSENT && this.orders?.hasTotal && cells?.total === undefined;
    const time = waits ? UNDATED : goesOn && isUndated ? above.time : this.#times.read(row);
    const isSameSale = goesOn && (isUndated || time === above.time);
    const customer = own === ABSENT && isSameSale ? above.customer : own;
    if (cells && continues) cells.status ??= above.status;
    let attributes: Event['attributes'] = this.#attributes?.read(row);
    const consent = this.#consent?.read(row);
    lines.read(row, events, type === PURCHASE || type === REFUND);
    if (this.#isOwnBusiness(type, lines.amount)) {
      this.remarks.add("left out, as the shop's own spending, or a refund of that", row.line);
      return false;
    }
    if (goesOn && above.attributes && attributes)
      attributes = [...new Map([...above.attributes, ...attributes])];
    this.#isAboveRead = true;
    above.order = order;
    above.customer = customer;
    above.time = time;
    above.status = cells?.status;
    above.attributes = attributes;
    // The currency of a failed payment is ignored, so that it cannot cause a mixed-currency error.
    if (cells?.status === 'cancelled' && this.orders?.platform?.paid !== undefined)
      above.currency = undefined;
    else if (!this.#isInCurrency(row, goesOn)) return false;

    if (cells) batch.cells[events.count] = cells;
    if (this.reading.isPassedOn && (this.#former || customers.untidyId))
      batch.formerIds[events.count] = this.#former ? this.#former.idIn(row) : customers.untidyId;
    if (consent) batch.consents[events.count] = consent;
    if (attributes) events.attributes.set(events.count, attributes);
    events.addEvent(type, time, customer, ABSENT, order);
    events.currencies[events.count - 1] = events.addText(above.currency);
    events.addLine(lines.item, lines.category, lines.quantity, lines.amount, lines.isPromotion);
    if (this.#totalled) countOnce(events, this.#totalled);
    const stands =
      type === PURCHASE && lines.amount >= 0 && (cells?.status ?? 'placed') === 'placed';
    if (stands) this.#watchUnread?.(row);
    this.#warnings.watch(events, row.line, customers.isPlain);
    return true;
  }

  /** Whether a row with no date, order or customer is a further line of the row above, and not a sum. */
  #isLine(row: Row): boolean {
    const { item } = this.columns;
    if (item === undefined) return false;
    const texts = (row.fields as string[]).map((cell) => cell.trim());
    const isNamed = texts[item] !== '' || texts.some((cell) => /\p{L}{3}/u.test(cell));
    return isNamed && texts.filter(Boolean).length > 1 && !texts.some(isTotalLabel);
  }

  /** In an account, a payment that goes out and a refund that comes in are not of a customer. */
  #isOwnBusiness(type: number, amount: number): boolean {
    if (type === PURCHASE) return this.#isAccount && amount < 0;
    return this.#payee !== undefined && amount > 0;
  }

  #leaveOutFor(row: Row, index: number): false {
    const cell = quote(row.cell(index).trim());
    this.remarks.add(
      `left out, as ${cell} in column ${this.head.name(index)} is no sale`,
      row.line,
    );
    return false;
  }

  #leaveOut(row: Row, type: number): false {
    const index = this.columns.type as number;
    if (type === SKIP) return this.#leaveOutFor(row, index);
    const problem = 'is not purchase, refund, view, favorite or cart; --types adds words';
    throw refuseCell(row.cell(index).trim(), this.head.name(index), problem);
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
    const written = this.#cells?.currency ?? this.#lines.currency;
    const currencyOfColumn = this.#currencyOfColumn;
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
