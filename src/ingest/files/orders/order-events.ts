// The events that the priced rows of one order make.

import { SCALE } from '../../../events/decimal.js';
import { type Event, type Line, newMerge } from '../../../events/event.js';
import { LIMITS } from '../../../events/limits.js';
import { versionOf } from '../../../events/parse-order.js';
import { refusePlaceholders } from '../../../events/placeholder-ids.js';
import { groupsOf } from './order-row.js';
import type { PricedRow } from './pricing.js';

/** With its other fields, an event of so many lines stays within the limit on bytes. */
const MOST_LINES = LIMITS.lines / 5;

export interface OrderEvent {
  event: Event;
  rows: PricedRow[];
}

const sumOf = (rows: PricedRow[], field: 'amount' | 'refunded'): number =>
  rows.reduce((sum, row) => sum + row[field], 0);

const lineOf = ({ row, amount, discount }: PricedRow): Line => ({
  itemId: row.itemId,
  category: row.category,
  quantity: row.isRefund && amount === 0 ? -SCALE : row.quantity,
  amount,
  promotion: row.promotion || discount > 0,
});

/** A row with no order id cannot be replaced later, so it stays a purchase. */
export function purchaseOf(rows: PricedRow[], orderId?: string): Event {
  const [{ row }] = rows;
  const { id, customerId, time, attributes, currency } = row;
  const lines = rows.map(lineOf);
  for (const each of rows)
    if (each.refunded > 0)
      lines.push({ ...lineOf(each), quantity: -SCALE, amount: -each.refunded });
  return { id, type: 'purchase', customerId, time, orderId, lines, attributes, currency };
}

function orderOf(
  orderId: string,
  rows: PricedRow[],
  isPartial: boolean,
  latest: PricedRow['row'],
): Event {
  const head = rows.find(({ row }) => row.cells.total !== undefined) ?? rows[0];
  const { customerId, attributes, currency } = head.row;
  const lines = rows.slice(0, LIMITS.lines).map(lineOf);
  lines[lines.length - 1].amount += sumOf(rows.slice(LIMITS.lines), 'amount');
  const time = rows.reduce((first, { row }) => Math.min(first, row.time), head.row.time);
  const event: Event = {
    id: undefined,
    type: 'order',
    customerId,
    time,
    orderId,
    lines,
    attributes,
    currency,
  };
  const { cells, from } = latest;
  if (cells.formerOrderIds?.length) event.shopOrder = { formerIds: cells.formerOrderIds };
  event.order = versionOf(event, {
    updatedAt: cells.updatedAt ?? from.newest,
    isCancelled: head.isCancelled,
    refunded: sumOf(rows, 'refunded'),
    isPartial,
    exportedAt: cells.updatedAt === undefined || isPartial ? from.modifiedAt : undefined,
  });
  return event;
}

/** A partial order has one time and one set of attributes, so it may take several. */
export function orderEventsOf(orderId: string, rows: PricedRow[]): OrderEvent[] {
  const latest = rows[0].row;
  if (latest.from.orders?.isWhole && !latest.isRefund) {
    const kept = rows.filter(({ isCancelled }) => !isCancelled);
    const counted = kept.length > 0 ? kept : rows;
    return [{ event: orderOf(orderId, counted, false, latest), rows: counted }];
  }
  const keyOf = ({ isCancelled, row: { time, currency, attributes } }: PricedRow): string =>
    `${isCancelled} ${time} ${currency} ${attributes && JSON.stringify(attributes)}`;
  return groupsOf(rows, keyOf).flatMap((group) =>
    Array.from({ length: Math.ceil(group.length / MOST_LINES) }, (_, i) => {
      const some = group.slice(i * MOST_LINES, (i + 1) * MOST_LINES);
      return { event: orderOf(orderId, some, true, latest), rows: some };
    }),
  );
}

/** If a service has carried over a sale of this day under the id that format 1 read, that id is this customer. */
export function formerMergeOf({ row }: PricedRow): Event | undefined {
  const { customerId, formerId: previousId, time } = row;
  if (customerId === undefined || previousId === undefined || previousId === customerId)
    return undefined;
  if (refusePlaceholders(customerId, previousId)) return undefined;
  return newMerge(customerId, time, { step: 'find', previousId, onlyIf: 'carried' });
}
