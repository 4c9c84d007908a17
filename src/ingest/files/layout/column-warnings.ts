// Warnings about misread columns that only the rows after the layout sample can reveal.
import { ABSENT, type EventBatch } from '../../../events/event-batch.js';
import { quote } from '../../../events/refusal.js';
import type { Remarks } from '../remarks.js';
import type { RowAbove } from '../row-batch.js';
import type { Head } from './header.js';
import { longOrders } from './money-columns.js';
import { type Columns, rankOf } from './roles.js';

const NOBODY =
  /^(0|-1|(guest|anonymous|unknown|walk[ -]?in)( customer)?|cash (sale|customer)|(grand )?total)$/i;
/** The most orders to remember, so that the memory of `send` does not grow with the file. */
const MAX_REMEMBERED = 200_000;
/** So many orders in a row with one amount on different items are not chance. */
const ENOUGH_REPEATS = 20;

/** Watches the events of one table, each of one line, as they are added to a batch. */
export class ColumnWarnings {
  #namedTime = 0;
  /** A `Total` where the first rows have no order of several lines, as in a file sorted by item. */
  #openTotal: string | undefined;
  readonly #firstLines = new Map<string, { item: string | undefined; amount: number }>();
  #repeats = 0;

  constructor(
    head: Head,
    { amount, order }: Columns,
    isAmountChosen: boolean,
    /** Whether the table has order totals, in which case an order's customer applies to all its rows. */
    private readonly hasTotal: boolean,
    private readonly remarks: Remarks,
  ) {
    const isOpen =
      amount !== undefined &&
      order !== undefined &&
      !isAmountChosen &&
      !hasTotal &&
      rankOf(head.headers[amount], 'amount') !== 0 &&
      longOrders(head, order).length === 0;
    this.#openTotal = isOpen ? head.name(amount) : undefined;
  }

  /** Checks the batch's last event. The check of its customer id is skipped if `isPlain`. */
  watch(events: EventBatch, above: RowAbove, line: number, isPlain: boolean): void {
    const index = events.count - 1;
    const customer = events.customers[index];
    const order = events.orders[index];
    const time = events.times[index];
    if (customer !== ABSENT) {
      if (!isPlain) this.#watchCustomer(events.textAt(customer) as string, line);
    } else if (
      !this.hasTotal &&
      order !== ABSENT &&
      time === this.#namedTime &&
      events.isSame(order, above.namedOrder)
    ) {
      this.remarks.add(
        'warning: the row is anonymous, though the line of its order above has a customer. Fill the column down if it is theirs.',
        line,
      );
    }
    above.namedOrder = customer === ABSENT ? ABSENT : order;
    this.#namedTime = time;
    if (this.#openTotal !== undefined && order !== ABSENT) this.#watchTotal(events, index, line);
  }

  #watchCustomer(id: string, line: number): void {
    if (!NOBODY.test(id)) return;
    this.remarks.add(
      `warning: ${quote(id.toLowerCase())} counts as one customer. If it stands for no one, empty those cells.`,
      line,
    );
  }

  #watchTotal(events: EventBatch, index: number, line: number): void {
    const order = events.textAt(events.orders[index]) as string;
    const first = this.#firstLines.get(order);
    if (!first && this.#firstLines.size >= MAX_REMEMBERED) return;
    const own = { item: events.textAt(events.items[index]), amount: events.amounts[index] };
    if (!first) this.#firstLines.set(order, own);
    if (!first || first.item === own.item) return;
    const isByLine = first.amount !== own.amount;
    if (!isByLine && ++this.#repeats < ENOUGH_REPEATS) return;
    const name = this.#openTotal;
    this.#openTotal = undefined;
    if (isByLine) return;
    this.remarks.add(
      `warning: ${name} is the same on every line of an order, and each line counts. If it is the order's total, pass --columns orderTotal=${name}.`,
      line,
    );
  }
}
