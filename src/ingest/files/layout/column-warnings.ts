// Doubts about misread columns that only the rows after the layout sample can reveal.
import { ABSENT, type EventBatch } from '../../../events/event-batch.js';
import { quote } from '../../../events/refusal.js';
import type { Remarks } from '../remarks.js';
import type { Head } from './header.js';
import { doubtOfTotal } from './money-columns.js';
import { longOrders } from './repetition.js';
import type { Columns } from './roles.js';
import { rankOf } from './usual-names.js';

/** Guests are anonymous already, and these may be too. */
const NOBODY = /^(0|(grand )?total)$/i;
/** The most orders to remember, so that the memory of `send` does not grow with the file. */
const MAX_REMEMBERED = 200_000;
/** So many orders in a row with one amount on different items are not chance. */
const ENOUGH_REPEATS = 20;

/** Watches the events of one table, each of one line, as they are added to a batch. */
export class ColumnWarnings {
  /** A `Total` where the first rows have no order of several lines, as in a file sorted by item. */
  #openTotal: number | undefined;
  readonly #firstLines = new Map<string, { item: string | undefined; amount: number }>();
  #repeats = 0;

  constructor(
    private readonly head: Head,
    columns: Columns,
    isAmountSure: boolean,
    private readonly remarks: Remarks,
  ) {
    const { amount, order } = columns;
    const isOpen =
      amount !== undefined &&
      order !== undefined &&
      !isAmountSure &&
      rankOf(head.headers[amount], 'amount') !== 0 &&
      longOrders(head, columns).length === 0;
    this.#openTotal = isOpen ? amount : undefined;
  }

  /** Checks the batch's last event. The check of its customer id is skipped if `isPlain`. */
  watch(events: EventBatch, line: number, isPlain: boolean): void {
    const index = events.count - 1;
    const customer = events.customers[index];
    if (customer !== ABSENT && !isPlain)
      this.#watchCustomer(events.textAt(customer) as string, line);
    if (this.#openTotal !== undefined && events.orders[index] !== ABSENT)
      this.#watchTotal(events, index, this.#openTotal);
  }

  #watchCustomer(id: string, line: number): void {
    if (!NOBODY.test(id)) return;
    this.remarks.add(
      `warning: ${quote(id.toLowerCase())} counts as one customer. If it stands for no one, empty those cells.`,
      line,
    );
  }

  #watchTotal(events: EventBatch, index: number, column: number): void {
    const order = events.textAt(events.orders[index]) as string;
    const first = this.#firstLines.get(order);
    if (!first && this.#firstLines.size >= MAX_REMEMBERED) return;
    const own = { item: events.textAt(events.items[index]), amount: events.amounts[index] };
    if (!first) this.#firstLines.set(order, own);
    if (!first || first.item === own.item) return;
    if (first.amount !== own.amount) this.#openTotal = undefined;
    else if (++this.#repeats === ENOUGH_REPEATS) throw doubtOfTotal(this.head, column);
  }
}
