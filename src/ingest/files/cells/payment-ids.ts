// Square gives a refund a transaction id of its own, and names its sale only by the id of a payment.
import type { Row } from '../formats/row.js';
import { type Table, Unsettled } from '../formats/table.js';
import { detached } from './cells.js';

/** A sale that was paid in several tenders lists them all. */
const idsIn = (cell: string): string[] => cell.split(/[\s,]+/).filter(Boolean);

export class PaymentIds {
  /** By payment, the order of its sale. It is made when the first refund is met. */
  #orders: Map<string, string> | undefined;

  constructor(
    private readonly table: Table,
    private readonly payment: number,
    private readonly order: number,
    private readonly isSale: (row: Row) => boolean,
  ) {}

  /** The order ids that earlier releases stored a sale under: its export's cell, and each webhook's payment. */
  formerIdsOf(row: Row): string[] {
    const cell = detached(row.cell(this.payment).trim());
    return cell === '' ? [] : [...new Set([cell, ...idsIn(cell)])];
  }

  /** A refund whose sale is not in the table goes by its payment. Throws `Unsettled` the first time. */
  orderOfRefund(row: Row): string | undefined {
    if (!this.#orders) throw new Unsettled(() => this.#survey());
    const [payment] = idsIn(row.cell(this.payment));
    return this.#orders.get(payment) ?? payment;
  }

  async #survey(): Promise<void> {
    const orders = new Map<string, string>();
    for await (const cursor of this.table.rows())
      for (let row = cursor.next(); row; row = cursor.next())
        for (const id of row.width > this.payment && this.isSale(row)
          ? idsIn(row.cell(this.payment))
          : [])
          orders.set(detached(id), detached(row.cell(this.order).trim() || id));
    this.#orders = orders;
  }
}
