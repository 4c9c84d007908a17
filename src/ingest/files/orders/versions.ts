// Sorts the rows that have one order id into the orders that they are, and the versions that are over.
import { MS_PER_DAY } from '../../../events/calendar.js';
import { UNDATED } from '../../../events/event.js';
import { compareExports } from './census.js';
import { groupsOf, type OrderRow } from './order-row.js';

export interface Sorted {
  /** Each is one customer's sale, or their refunds of it. Its first row is of the latest export. */
  orders: OrderRow[][];
  /** The rows of versions that a later one replaces, with a row of that one. */
  outdated: [rows: OrderRow[], by: OrderRow][];
  /** Rows of one file that go on with an order of another. */
  joined: [rows: OrderRow[], to: OrderRow][];
}

export const headOf = (rows: readonly OrderRow[]): OrderRow | undefined =>
  rows.findLast(({ cells }) => cells.total !== undefined);

/** An order's own fields may stand on its first line alone. */
function fillIn(rows: OrderRow[]): void {
  const heads = rows.filter(({ cells }) => cells.total !== undefined);
  for (const row of rows) {
    if (row.cells.total !== undefined || !row.from.orders?.hasTotal) continue;
    const candidates = heads.filter(
      ({ customerId }) => row.customerId === undefined || customerId === row.customerId,
    );
    const head = candidates.find(({ from }) => from === row.from) ?? candidates[0];
    if (!head) continue;
    row.customerId = head.customerId;
    if (row.time === UNDATED) row.time = head.time;
    if (head.from === row.from) row.cells.updatedAt ??= head.cells.updatedAt;
  }
}

function progressOf(rows: readonly OrderRow[]): number {
  const isUndone = rows.some(
    ({ cells }) => cells.status === 'cancelled' || cells.status === 'refunded',
  );
  return isUndone
    ? Number.MAX_VALUE
    : Math.max(...rows.slice(0, 1_000).map(({ cells }) => cells.refunded ?? 0));
}

/** Positive if `a` is the later. Of two exports up to the same time, that with the refund is. */
function compareVersions(a: OrderRow[], b: OrderRow[]): number {
  const [[first], [second]] = [a, b];
  return (
    Number(headOf(a) !== undefined) - Number(headOf(b) !== undefined) ||
    (first.cells.updatedAt ?? first.from.newest) - (second.cells.updatedAt ?? second.from.newest) ||
    progressOf(a) - progressOf(b) ||
    compareExports(first.from, second.from)
  );
}

/** Two shops may both have an order 1001. But an order may also have gained a customer, or changed address. */
function areOneOrder([a]: OrderRow[], [b]: OrderRow[]): boolean {
  if (a.isRefund !== b.isRefund) return false;
  if (a.customerId === b.customerId) return true;
  const isVouchedFor = a.from.orders?.platform && b.from.orders?.platform;
  return (
    a.time === b.time &&
    Boolean(isVouchedFor || a.customerId === undefined || b.customerId === undefined)
  );
}

/** Whether the earlier rows are a version of the later, and not further lines of it. */
function replaces(later: OrderRow[], earlier: OrderRow[]): boolean {
  const [total, before] = [headOf(later)?.cells.total, headOf(earlier)?.cells.total];
  if (total !== undefined && (!earlier[0].from.orders?.hasTotal || (before ?? total) !== total))
    return true;
  const areLines = total === undefined && (later.length > 1 || earlier.length > 1);
  const keyOf = ({ time, itemId, amount }: OrderRow): string =>
    `${total === undefined ? Math.floor(time / MS_PER_DAY) : ''} ${itemId ?? (areLines ? amount : '')}`;
  const keys = new Set(later.map(keyOf));
  return earlier.some((row) => keys.has(keyOf(row)));
}

/** Unless it `isDisputed`, rows of different files simply add up. */
export function sortVersions(rows: OrderRow[], isDisputed: boolean): Sorted {
  const sorted: Sorted = { orders: [], outdated: [], joined: [] };
  if (rows.length > 1) fillIn(rows);
  const [{ from, customerId, isRefund, cells }] = rows;
  const isAlike = (row: OrderRow): boolean =>
    row.from === from &&
    row.customerId === customerId &&
    row.isRefund === isRefund &&
    row.cells.updatedAt === cells.updatedAt;
  if (rows.every(isAlike)) return { ...sorted, orders: [rows] };
  const versions = groupsOf(rows, (row) =>
    JSON.stringify([
      isDisputed && row.from.index,
      row.cells.updatedAt,
      row.isRefund,
      row.customerId,
    ]),
  );
  const standing = new Map<string | undefined, OrderRow[][]>();
  for (const version of versions.sort((a, b) => compareVersions(b, a))) {
    const [first] = version;
    // A receipt number that starts again each day may have thousands of customers.
    const rivals = versions.length > 100 ? (standing.get(first.customerId) ?? []) : sorted.orders;
    const isRival = (order: OrderRow[]): boolean =>
      areOneOrder(order, version) &&
      (order[0].customerId === first.customerId || order[0].from !== first.from);
    const order = rivals.find(isRival);
    if (order && replaces(order, version)) sorted.outdated.push([version, order[0]]);
    else if (order && order[0].customerId === first.customerId) {
      if (order[0].from !== first.from) sorted.joined.push([version, order[0]]);
      for (const row of version) order.push(row);
    } else {
      sorted.orders.push(version);
      standing.set(first.customerId, [...(standing.get(first.customerId) ?? []), version]);
    }
  }
  return sorted;
}
