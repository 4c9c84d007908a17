import { UNDATED } from '../../../events/event.js';
import { ABSENT } from '../../../events/event-batch.js';
import { Refusal } from '../../../events/refusal.js';
import type { Books } from '../books.js';
import { type RowBatch, RowBuffer } from '../row-batch.js';
import type { Export, Fate, OrderCensus } from './census.js';
import { formerMergeOf, orderEventsOf, purchaseOf } from './order-events.js';
import { type OrderRow, orderRowOf } from './order-row.js';
import type { Overlaps } from './overlaps.js';
import { type PricedRow, priced } from './pricing.js';
import { isPayment } from './row-hashes.js';
import { headOf, sortVersions } from './versions.js';

const HEADLESS = new Refusal(
  'invalid',
  "the row's order has no total: it is empty, or on a row that is missing or was rejected; send an order's rows together",
);

/** Turns the rows of tables into orders, each at its last row. */
export class OrderAssembler {
  readonly #open = new Map<string, { rows: OrderRow[]; fate: Fate }>();
  #out = new RowBuffer('');

  constructor(
    private readonly census: OrderCensus,
    /** Whether the events go on to a service, where a later run may replace them. */
    private readonly isPassedOn: boolean,
    private readonly books: Books,
    private readonly overlaps: Overlaps,
  ) {}

  /** The batch holds until the next is taken. */
  take(batch: RowBatch, from: Export): RowBatch {
    const out = this.#begin(batch.file);
    const { events } = batch;
    for (const { line, text, refusal } of batch.refused) out.refuse(line, text, refusal);
    out.leftOut += batch.leftOut;
    let [last, fate, orderId]: [number, Fate | undefined, string | undefined] = [
      ABSENT,
      undefined,
      undefined,
    ];
    for (let event = 0; event < events.count; event++) {
      const order = isPayment(events, event) ? events.orders[event] : ABSENT;
      if (order !== last)
        [last, fate, orderId] = [
          order,
          order === ABSENT ? undefined : this.census.fateOf(events.printAt(order)),
          undefined,
        ];
      if (fate?.keeper !== undefined && fate.keeper !== from.index) {
        out.leftOut++;
        this.overlaps.add('repeated', from, this.census.exports.get(fate.keeper) as Export, 1);
      } else if (fate && (fate.isDisputed || from.orders || this.isPassedOn)) {
        orderId ??= events.textAt(order) as string;
        this.#hold(orderId, orderRowOf(batch, event, from), fate);
      } else if (from.orders && isPayment(events, event))
        this.#addAlone(orderRowOf(batch, event, from));
      else out.copy(batch, event);
    }
    return out;
  }

  /** What is still open, which is nothing unless a file has changed since the census. */
  finish(): RowBatch {
    const out = this.#begin(this.#out.file);
    for (const [orderId, { rows, fate }] of this.#open) this.#close(orderId, rows, fate);
    this.#open.clear();
    return out;
  }

  #begin(file: string): RowBuffer {
    if (this.#out.file === file) this.#out.clear();
    else this.#out = new RowBuffer(file);
    return this.#out;
  }

  #hold(orderId: string, row: OrderRow, fate: Fate): void {
    const open = fate.rows === 1 ? undefined : this.#open.get(orderId);
    const rows = open?.rows ?? [];
    if (rows.push(row) < fate.rows) {
      if (!open) this.#open.set(orderId, { rows, fate });
      return;
    }
    if (open) this.#open.delete(orderId);
    this.#close(orderId, rows, fate);
  }

  #close(orderId: string, all: OrderRow[], { isDisputed }: Fate): void {
    const out = this.#out;
    const { orders, outdated, joined } = sortVersions(all, isDisputed);
    for (const [rows, by] of outdated) {
      out.leftOut += rows.length;
      this.overlaps.add('replaced', rows[0].from, by.from, rows.length);
    }
    for (const [rows, to] of joined)
      this.overlaps.add('joined', rows[0].from, to.from, rows.length);
    /** The customers whose sale is cancelled. Its refund must not come off as well. */
    const cancelled = new Set<string | undefined>();
    for (const rows of orders.toSorted((a, b) => Number(a[0].isRefund) - Number(b[0].isRefund))) {
      if (rows[0].isRefund && cancelled.has(rows[0].customerId)) {
        out.leftOut += rows.length;
        continue;
      }
      const layout = rows[0].from.orders;
      const isHeadless =
        layout?.hasTotal &&
        !headOf(rows) &&
        (layout.platform || rows.some(({ time, amount }) => time === UNDATED || amount > 0));
      // A payment that failed may have no total, and needs none.
      if (isHeadless && !rows.some(({ cells }) => cells.status === 'cancelled')) {
        for (const { line, text } of rows) out.refuse(line, text, HEADLESS);
        continue;
      }
      const isRefundedApart = orders.some(
        ([first]) => first.isRefund && first.customerId === rows[0].customerId,
      );
      const paid = priced(rows, isRefundedApart);
      if (paid.every(({ isCancelled }) => isCancelled)) cancelled.add(rows[0].customerId);
      this.#addOrder(orderId, paid, rows.length);
    }
  }

  #addOrder(orderId: string, rows: PricedRow[], rowCount: number): void {
    const out = this.#out;
    this.#enter(rows);
    const merge = this.isPassedOn && formerMergeOf(rows[0]);
    if (merge) out.add(rows[0].row.line, '', merge, 0);
    let left = rowCount;
    for (const { event, rows: own } of orderEventsOf(orderId, rows)) {
      // A run on files has no earlier version to cancel.
      if (event.order?.isCancelled && !this.isPassedOn) continue;
      const count = event.order?.isPartial ? own.length : rowCount - rows.length + own.length;
      out.add(own[0].row.line, own[0].row.text, event, count);
      left -= count;
    }
    out.leftOut += left;
  }

  #addAlone(row: OrderRow): void {
    const rows = priced([row], false);
    this.#enter(rows);
    if (rows[0].isCancelled) this.#out.leftOut++;
    else this.#out.add(row.line, row.text, purchaseOf(rows), 1);
  }

  /** What no event will show. */
  #enter(rows: PricedRow[]): void {
    const currency = rows.find(({ row }) => row.currency !== undefined)?.row.currency;
    for (const { amount, discount, isCancelled } of rows) {
      if (isCancelled) this.books.addCancelled(Math.max(0, amount), currency);
      else if (discount > 0) this.books.addDiscount(discount, currency);
    }
  }
}
