import type { Event, Line } from '../../../events/event.js';
import { typeCodeOf } from '../../../events/event-batch.js';
import type { OrderCells } from '../cells/order-cells.js';
import type { RowBatch } from '../row-batch.js';
import type { Export } from './census.js';

const REFUND = typeCodeOf('refund');
const PLAIN: OrderCells = {
  total: undefined,
  refunded: undefined,
  discount: undefined,
  shipping: undefined,
  extra: 0,
  status: undefined,
  updatedAt: undefined,
  isGiftCard: false,
};

/** A row that waits for the rest of its order. */
export interface OrderRow
  extends Line,
    Pick<Event, 'id' | 'customerId' | 'time' | 'currency' | 'attributes'> {
  from: Export;
  line: number;
  text: string;
  cells: OrderCells;
  /** Whether it is a refund with a row of its own. Its amount is then not positive. */
  isRefund: boolean;
  formerId: string | undefined;
}

export function orderRowOf(batch: RowBatch, event: number, from: Export): OrderRow {
  const { events } = batch;
  const cells = batch.cells[event] ?? PLAIN;
  const quantity = events.quantities[event];
  const amount = events.amounts[event];
  const isNegative = from.orders?.hasTotal ? (cells.total ?? 0) < 0 : quantity < 0 || amount < 0;
  const isRefund = isNegative || events.types[event] === REFUND;
  return {
    from,
    line: batch.lines[event],
    // A slice would keep its whole chunk of the file, and plain lines are never rejected later.
    text: from.orders ? batch.textOf(event) : '',
    cells,
    isRefund,
    formerId: batch.formerIds[event],
    id: events.textAt(events.ids[event]),
    customerId: events.textAt(events.customers[event]),
    time: events.times[event],
    currency: events.nameAt(events.currencies[event]),
    attributes: events.attributesOf(event),
    itemId: events.textAt(events.items[event]),
    category: events.textAt(events.categories[event]),
    quantity: isRefund && amount === 0 ? 0 - (Math.abs(quantity) || 1) : quantity,
    amount: isRefund ? 0 - Math.abs(amount) : amount,
    promotion: events.promotions[event] === 1,
  };
}

export function groupsOf<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  if (items.length === 1) return [[items[0]]];
  const groups = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    groups.get(key)?.push(item) ?? groups.set(key, [item]);
  }
  return [...groups.values()];
}
