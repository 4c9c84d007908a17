import { parseDecimal, SCALE } from '../../../events/decimal.js';
import { LIMITS } from '../../../events/limits.js';
import type { Row } from '../formats/row.js';
import type { Table } from '../formats/table.js';
import type { Head } from '../layout/header.js';
import type { OrderLayout } from '../layout/order-columns.js';
import type { Columns } from '../layout/roles.js';
import { currencyIn } from '../layout/usual-names.js';
import type { Reading } from '../reading.js';
import type { StatusMeaning } from '../words/language.js';
import { statusWords } from '../words/meanings.js';
import { isBlank, readFlag } from './cells.js';
import { refuseCell } from './id-column.js';
import { NumberColumn } from './number-column.js';
import { quickDecimal } from './quick-forms.js';
import { TimeReader } from './time-reader.js';
import { WordColumn } from './word-column.js';

/** The currencies of countries whose prices are before tax. */
const BEFORE_TAX = /^(USD|CAD|\$)$/i;
const UNKNOWN = 'unknown';

/** What one row says of its order. Money is in ten-thousandths, and undefined where the cell is empty. */
export interface OrderCells {
  total: number | undefined;
  refunded: number | undefined;
  /** An amount, or a share of 1 if the column holds rates. */
  discount: number | undefined;
  /** It may be the whole order's. */
  shipping: number | undefined;
  /** Tax and the platform's charges, which are paid on top of the line. */
  extra: number;
  status: StatusMeaning | undefined;
  updatedAt: number | undefined;
  /** Whether the line sells a gift card, which counts only when it is spent. */
  isGiftCard: boolean;
  /** The ids that a service may have stored the order under. */
  formerOrderIds?: string[];
}

/** Reads the columns that say what became of an order. It throws a refusal, or `Unsettled`. */
export class OrderCellReader {
  /** The currency written beside the total that was read last. */
  currency: string | undefined;
  readonly currencyOfColumn: string | undefined;
  readonly #numbers = new Map<number, NumberColumn>();
  readonly #statuses: WordColumn<StatusMeaning | typeof UNKNOWN | undefined>[];
  readonly #updated: TimeReader | undefined;

  constructor(
    table: Table,
    private readonly head: Head,
    private readonly columns: Columns,
    private readonly layout: OrderLayout,
    reading: Reading,
  ) {
    const { orderTotal, refunded, discount, status, updated, timeZone, price, amount } = columns;
    const { charges = [], taxes = [], rebates = [], unconverted } = layout.platform ?? {};
    const money = [
      orderTotal,
      refunded,
      discount,
      price,
      amount,
      unconverted,
      columns.tax,
      columns.shipping,
      ...charges,
      ...taxes,
      ...rebates,
    ].flatMap((index) => index ?? []);
    for (const index of money)
      this.#numbers.set(index, new NumberColumn(table, index, head.name(index), reading, money));
    const meaningOf = statusWords(layout.statuses);
    this.#statuses = (status === undefined ? [] : [status, ...layout.otherStatuses]).map(
      (index) =>
        new WordColumn(index, (cell) => (isBlank(cell) ? undefined : (meaningOf(cell) ?? UNKNOWN))),
    );
    this.#updated =
      updated === undefined
        ? undefined
        : new TimeReader(table, head, { time: updated, timeZone }, reading);
    this.currencyOfColumn =
      orderTotal === undefined ? undefined : currencyIn(head.headers[orderTotal]);
  }

  read(row: Row): OrderCells {
    const { orderTotal, refunded, discount, updated } = this.columns;
    const { discountOutOf } = this.layout;
    const total = this.layout.hasTotal ? this.#money(row, orderTotal) : undefined;
    this.currency =
      total === undefined ? undefined : this.#numbers.get(orderTotal as number)?.currency;
    const [paidBack, off] = [
      this.layout.isRefundFlag ? undefined : this.#money(row, refunded),
      this.#money(row, discount),
    ];
    if (discountOutOf && Math.abs(off ?? 0) > discountOutOf * SCALE)
      throw refuseCell(
        row.cell(discount as number),
        this.head.name(discount as number),
        'is more than all',
      );
    return {
      total,
      // Platforms differ in the sign of these two.
      refunded: paidBack && Math.round(Math.abs(paidBack) * this.#rateOf(row)),
      discount: off && Math.abs(off) / (discountOutOf ? discountOutOf * SCALE : 1),
      shipping: this.#money(row, this.columns.shipping),
      extra: this.#extraOf(row),
      isGiftCard: this.#isGiftCard(row),
      status: this.#statusOf(row),
      updatedAt:
        updated === undefined || isBlank(row.cell(updated).trim())
          ? undefined
          : this.#updated?.read(row),
    };
  }

  /** From the currency of the refund to that of the total. */
  #rateOf(row: Row): number {
    const { unconverted } = this.layout.platform ?? {};
    if (
      unconverted === undefined ||
      /^converted/i.test(this.head.headers[this.columns.refunded as number])
    )
      return 1;
    const total = this.#money(row, this.columns.orderTotal) ?? 0;
    return total / (this.#money(row, unconverted) || Number.POSITIVE_INFINITY);
  }

  #isGiftCard(row: Row): boolean {
    const cards = this.layout.platform?.giftCards;
    if (!cards) return false;
    const [names, words, taxable] = cards;
    return words.test(row.cell(names)) && readFlag(row.cell(taxable).trim()) === false;
  }

  #extraOf(row: Row): number {
    const { platform } = this.layout;
    let extra = this.#money(row, this.columns.tax) ?? 0;
    if (!platform) return extra;
    for (const index of platform.charges) extra += this.#money(row, index) ?? 0;
    for (const index of platform.rebates) extra -= Math.abs(this.#money(row, index) ?? 0);
    const { currency } = this.columns;
    if (
      platform.taxes.length > 0 &&
      (currency === undefined || BEFORE_TAX.test(row.cell(currency).trim()))
    )
      for (const index of platform.taxes) extra += this.#money(row, index) ?? 0;
    return extra;
  }

  #statusOf(row: Row): StatusMeaning | undefined {
    const { cancelled } = this.columns;
    const paid = this.layout.platform?.paid;
    if (
      cancelled !== undefined &&
      !row.isEmptyAt(cancelled) &&
      readFlag(row.cell(cancelled).trim()) !== false
    )
      return 'cancelled';
    if (paid !== undefined && /^false$/i.test(row.cell(paid).trim())) return 'cancelled';
    const disputes = this.layout.platform?.disputes;
    const isPaidBack =
      (disputes !== undefined && /^lost$/i.test(row.cell(disputes).trim())) ||
      (this.layout.isRefundFlag && readFlag(row.cell(this.columns.refunded as number).trim()));
    let status: StatusMeaning | undefined = isPaidBack ? 'refunded' : undefined;
    for (const column of this.#statuses) {
      const meaning = column.read(row);
      if (meaning === UNKNOWN && column === this.#statuses[0]) {
        const problem =
          'is not a known status; --statuses says whether it is placed, cancelled or refunded';
        throw refuseCell(row.cell(column.index).trim(), this.head.name(column.index), problem);
      }
      if (meaning === 'cancelled') return meaning;
      if (meaning !== UNKNOWN && status !== 'refunded') status = meaning ?? status;
    }
    return status;
  }

  #money(row: Row, index: number | undefined): number | undefined {
    if (index === undefined || row.starts[index] === row.ends[index]) return undefined;
    const column = this.#numbers.get(index) as NumberColumn;
    column.currency = undefined;
    const quick = quickDecimal(row.units, row.starts[index], row.ends[index], column.mark);
    if (!Number.isNaN(quick)) return quick;
    const cell = row.cell(index).trim();
    if (isBlank(cell) || /^\p{Sc} *-$/u.test(cell)) return undefined;
    const decimal = column.read(index === this.columns.discount ? cell.replace(/ ?%$/, '') : cell);
    const value = decimal === undefined ? undefined : parseDecimal(decimal);
    if (value !== undefined && Math.abs(value) <= LIMITS.amount * SCALE) return value;
    const problem =
      value === undefined
        ? 'is not a number such as 1234.56'
        : `is beyond the limit of ${LIMITS.amount}`;
    throw refuseCell(cell, this.head.name(index), problem);
  }
}
