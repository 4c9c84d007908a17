import { multiplyDecimals, parseDecimal, SCALE } from '../../../events/decimal.js';
import { ABSENT, type EventBatch } from '../../../events/event-batch.js';
import { LIMITS } from '../../../events/limits.js';
import type { Row } from '../formats/row.js';
import type { Table } from '../formats/table.js';
import type { Head } from '../layout/header.js';
import type { Columns } from '../layout/roles.js';
import { currencyIn, mentions } from '../layout/usual-names.js';
import type { Reading } from '../reading.js';
import type { Remarks } from '../remarks.js';
import { isBlank, readFlag } from './cells.js';
import { IdColumn, refuseCell } from './id-column.js';
import { NumberColumn } from './number-column.js';
import { quickDecimal } from './quick-forms.js';
import { WordColumn } from './word-column.js';

const MAX_QUANTITY = LIMITS.quantity * SCALE;
const MAX_AMOUNT = LIMITS.amount * SCALE;

interface Numbers {
  index: number;
  column: NumberColumn;
}

function quickFigure(row: Row, { index, column }: Numbers, ifEmpty: number): number {
  const start = row.starts[index];
  const end = row.ends[index];
  return start === end ? ifEmpty : quickDecimal(row.units, start, end, column.mark);
}

/** Reads what a row says of its item: which, how many, and for how much. */
export class LineReader {
  /** Of the row that was read last. The two ids are places in the batch. */
  item = ABSENT;
  category = ABSENT;
  quantity = 0;
  amount = 0;
  isPromotion = false;
  /** The currency written beside the amount that was read last. */
  currency: string | undefined;
  /** The one in the amounts' header. It wins over a column of currencies: they were converted. */
  readonly currencyOfColumn: string | undefined;
  readonly #item: IdColumn;
  readonly #category: IdColumn;
  readonly #quantity: Numbers | undefined;
  readonly #money: Numbers | undefined;
  readonly #isPrice: boolean;
  readonly #promotion: WordColumn<boolean | undefined> | undefined;

  constructor(
    table: Table,
    private readonly head: Head,
    private readonly columns: Columns,
    hasTotal: boolean,
    reading: Reading,
    private readonly remarks: Remarks,
  ) {
    // Beside an order's id, its total is not a line's.
    const money = columns.amount ?? columns.price ?? (hasTotal ? undefined : columns.orderTotal);
    const neighbours = [...head.headers.keys()].filter(
      (i) =>
        i === money ||
        i === columns.quantity ||
        mentions(head.headers[i], 'price', 'total', 'subtotal', 'amount', 'tax'),
    );
    const numbers = (index: number | undefined): Numbers | undefined =>
      index === undefined
        ? undefined
        : { index, column: new NumberColumn(table, index, head.name(index), reading, neighbours) };
    this.#item = new IdColumn(head, columns.item, remarks, 'keep');
    this.#category = new IdColumn(head, columns.category, remarks, 'keep');
    this.#quantity = numbers(columns.quantity);
    this.#money = numbers(money);
    this.#isPrice = columns.price !== undefined;
    if (columns.promotion !== undefined)
      this.#promotion = new WordColumn(columns.promotion, readFlag);
    this.currencyOfColumn = money === undefined ? undefined : currencyIn(head.headers[money]);
  }

  /** Throws a refusal for a cell that is not what its column holds. */
  read(row: Row, events: EventBatch, isPaid: boolean): void {
    if (!this.#readQuickFigures(row, isPaid)) this.#readFigures(row, isPaid);
    // A negative quantity at a negative price is still a refund.
    if (this.quantity < 0) this.amount = 0 - Math.abs(this.amount);
    this.item = this.#item.read(row, events);
    this.category = this.#category.read(row, events);
    if (this.#promotion) this.isPromotion = this.#readPromotion(row, this.#promotion);
  }

  /** False unless both cells are of the common form. A price is rounded only with its quantity. */
  #readQuickFigures(row: Row, isPaid: boolean): boolean {
    const quantity = this.#quantity ? quickFigure(row, this.#quantity, SCALE) : SCALE;
    let amount = this.#money ? quickFigure(row, this.#money, isPaid ? Number.NaN : 0) : 0;
    if (this.#isPrice) {
      const count = quantity / SCALE;
      if (!Number.isInteger(count)) return false;
      amount = amount * count + 0;
    }
    this.quantity = quantity;
    this.amount = amount;
    this.currency = undefined;
    // NaN fails these too.
    return Math.abs(quantity) <= MAX_QUANTITY && Math.abs(amount) <= MAX_AMOUNT;
  }

  #readFigures(row: Row, isPaid: boolean): void {
    const units = this.#decimal(row, this.#quantity) ?? '1';
    const money = this.#decimal(row, this.#money);
    this.quantity = this.#within(row, this.#quantity, parseDecimal(units), LIMITS.quantity);
    this.amount = 0;
    this.currency = money === undefined ? undefined : this.#money?.column.currency;
    if (money !== undefined) {
      const exact = this.#isPrice ? multiplyDecimals(money, units) : parseDecimal(money);
      this.amount = this.#within(row, this.#money, exact, LIMITS.amount);
    } else if (isPaid && this.#money && this.columns.orderTotal === undefined) {
      this.remarks.add(`${this.head.name(this.#money.index)} is empty, and counts as 0`, row.line);
    }
  }

  #readPromotion(row: Row, column: WordColumn<boolean | undefined>): boolean {
    const flag = column.read(row);
    if (flag !== undefined) return flag;
    throw refuseCell(row.cell(column.index), this.head.name(column.index), 'is not true or false');
  }

  #decimal(row: Row, numbers: Numbers | undefined): string | undefined {
    const cell = numbers ? row.cell(numbers.index).trim() : '';
    // Accountants' sheets show 0 as "$ -".
    if (!numbers || isBlank(cell) || (cell.endsWith('-') && /^\p{Sc} *-$/u.test(cell)))
      return undefined;
    const decimal = numbers.column.read(cell);
    if (decimal !== undefined) return decimal;
    const example = numbers.column.mark === 'comma' ? '1234,56' : '1234.56';
    throw refuseCell(cell, this.head.name(numbers.index), `is not a number such as ${example}`);
  }

  #within(
    row: Row,
    numbers: Numbers | undefined,
    value: number | undefined,
    limit: number,
  ): number {
    if (value !== undefined && Math.abs(value) <= limit * SCALE) return value;
    const index = numbers?.index ?? 0;
    throw refuseCell(row.cell(index), this.head.name(index), `is beyond the limit of ${limit}`);
  }
}
