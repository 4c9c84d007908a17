import { multiplyDecimals, parseDecimal, SCALE } from '../../events/decimal.js';
import type { Line } from '../../events/event.js';
import { LIMITS } from '../../events/limits.js';
import type { Table } from '../formats/table.js';
import type { Head } from '../layout/header.js';
import { type Columns, currencyIn } from '../layout/roles.js';
import type { Reading } from '../reading.js';
import type { Remarks } from '../remarks.js';
import { isBlank, readFlag } from './cells.js';
import { type IdReader, idColumn, refuseCell } from './id-column.js';
import { NumberColumn } from './number-column.js';
import type { DecimalMark } from './numbers.js';

interface Numbers {
  index: number;
  column: NumberColumn;
}

/** Reads what a row says of its item: which, how many, and for how much. */
export class LineReader {
  /** The currency written beside the amount that was read last. */
  currency: string | undefined;
  /** The one in the amounts' header. It wins over a column of currencies: they were converted. */
  readonly currencyOfColumn: string | undefined;
  readonly #item: IdReader;
  readonly #category: IdReader;
  readonly #quantity: Numbers | undefined;
  readonly #money: Numbers | undefined;

  constructor(
    table: Table,
    private readonly head: Head,
    private readonly columns: Columns,
    reading: Reading,
    private readonly remarks: Remarks,
  ) {
    const money = columns.amount ?? columns.price ?? columns.orderTotal;
    const neighbours = [...head.headers.keys()].filter(
      (i) =>
        i === money || i === columns.quantity || /price|total|amount|tax/i.test(head.headers[i]),
    );
    const numbers = (index: number | undefined): Numbers | undefined =>
      index === undefined
        ? undefined
        : { index, column: new NumberColumn(table, index, head.name(index), reading, neighbours) };
    this.#item = idColumn(head, columns.item, remarks);
    this.#category = idColumn(head, columns.category, remarks);
    this.#quantity = numbers(columns.quantity);
    this.#money = numbers(money);
    this.currencyOfColumn = money === undefined ? undefined : currencyIn(head.headers[money]);
  }

  get quantityMark(): DecimalMark | undefined {
    return this.#quantity?.column.mark;
  }

  get moneyMark(): DecimalMark | undefined {
    return this.#money?.column.mark;
  }

  /** Throws a refusal for a cell that is not what its column holds. */
  read(fields: string[], line: number, isPaid: boolean): Line {
    const units = this.#decimal(fields, this.#quantity) ?? '1';
    const money = this.#decimal(fields, this.#money);
    const quantity = this.#within(fields, this.#quantity, parseDecimal(units), LIMITS.quantity);
    let amount = 0;
    this.currency = money === undefined ? undefined : this.#money?.column.currency;
    if (money !== undefined) {
      const exact =
        this.columns.price === undefined ? parseDecimal(money) : multiplyDecimals(money, units);
      amount = this.#within(fields, this.#money, exact, LIMITS.amount);
    } else if (isPaid && this.#money && this.columns.orderTotal === undefined) {
      this.remarks.add(`${this.head.name(this.#money.index)} is empty, and counts as 0`, line);
    }
    return {
      itemId: this.#item(fields, line),
      category: this.#category(fields, line),
      quantity,
      // A negative quantity at a negative price is still a refund.
      amount: quantity < 0 ? 0 - Math.abs(amount) : amount,
      promotion: this.#promotion(fields),
    };
  }

  #promotion(fields: string[]): boolean {
    const index = this.columns.promotion;
    if (index === undefined) return false;
    const flag = readFlag(fields[index].trim());
    if (flag !== undefined) return flag;
    throw refuseCell(fields[index], this.head.name(index), 'is not true or false');
  }

  #decimal(fields: string[], numbers: Numbers | undefined): string | undefined {
    const cell = numbers ? fields[numbers.index].trim() : '';
    // Accountants' sheets show 0 as "$ -".
    if (!numbers || isBlank(cell) || (cell.endsWith('-') && /^\p{Sc} *-$/u.test(cell)))
      return undefined;
    const decimal = numbers.column.read(cell);
    if (decimal !== undefined) return decimal;
    const example = numbers.column.mark === 'comma' ? '1234,56' : '1234.56';
    throw refuseCell(cell, this.head.name(numbers.index), `is not a number such as ${example}`);
  }

  #within(
    fields: string[],
    numbers: Numbers | undefined,
    value: number | undefined,
    limit: number,
  ): number {
    if (value !== undefined && Math.abs(value) <= limit * SCALE) return value;
    const index = numbers?.index ?? 0;
    throw refuseCell(fields[index], this.head.name(index), `is beyond the limit of ${limit}`);
  }
}
