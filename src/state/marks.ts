// The order ids and the event ids of a customer, as fingerprints.
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { type Fingerprint, mix } from '../base/hashing.js';
import type { ColdRows } from './cold-rows.js';
import type { CustomerRow, Mark, StoredPurchases } from './customer.js';
import { addToLedger, emptyDay } from './ledger.js';
import { type Paged, PagedSets } from './paged-set.js';
import { TABLES } from './row-key.js';

const MARK_BYTES = 12;

export function writeMarks(out: ByteWriter, marks: readonly Mark[]): void {
  out.unsigned(marks.length);
  let at = out.reserve(MARK_BYTES * marks.length);
  const { view } = out;
  for (let i = 0; i < marks.length; i++, at += MARK_BYTES) {
    const { hash, check, value } = marks[i];
    view.setInt32(at, hash, true);
    view.setInt32(at + 4, check, true);
    view.setInt32(at + 8, value, true);
  }
  out.end = at;
}

export function readMarks(from: ByteReader): Mark[] {
  const count = from.count();
  const { view } = from;
  const marks: Mark[] = [];
  for (let at = from.skip(MARK_BYTES * count); marks.length < count; at += MARK_BYTES) {
    const hash = view.getInt32(at, true);
    marks.push({ hash, check: view.getInt32(at + 4, true), value: view.getInt32(at + 8, true) });
  }
  return marks;
}

/** Most customers have fewer than 16, which then cost no row of their own. */
const marksIn = (table: number): PagedSets<Mark> =>
  new PagedSets({ table, write: writeMarks, read: readMarks }, ({ hash }) => hash, {
    inline: 16,
    perPage: 16,
  });

export const ORDERS = marksIn(TABLES.orders);
export const ORDER_ROWS = marksIn(TABLES.orderRows);
export const EVENT_IDS = marksIn(TABLES.eventIds);

function among(marks: Mark[], { hash, check }: Fingerprint): Mark | undefined {
  for (let i = 0; i < marks.length; i++)
    if (marks[i].hash === hash && marks[i].check === check) return marks[i];
  return undefined;
}

export const markOf = (
  kind: PagedSets<Mark>,
  cold: ColdRows,
  set: Paged<Mark>,
  id: Fingerprint,
): Mark | undefined => among(kind.near(cold, set, id.hash), id);

/** Purchases without an order id make one order a day. */
export const orderOfDay = (day: number): Fingerprint => ({ hash: mix(day) | 0, check: 0 });

export const orderValueOf = (day: number, promotion: boolean): number =>
  2 * day + (promotion ? 1 : 0);

/**
 * Notes a sale of an order, and returns whether the order is new, for the caller to count. A known
 * one counts on the day of its earliest line, and is moved there if need be.
 */
export function markOrder(
  cold: ColdRows,
  purchases: StoredPurchases,
  order: Fingerprint,
  day: number,
  promotion: boolean,
): boolean {
  const { orders } = purchases;
  const known = markOf(ORDERS, cold, orders, order);
  if (!known) {
    const value = orderValueOf(day, promotion);
    ORDERS.add(cold, orders, { hash: order.hash, check: order.check, value });
    return true;
  }
  const value = orderValueOf(Math.min(day, known.value >> 1), promotion || (known.value & 1) === 1);
  if (value === known.value) return false;
  ORDERS.change(cold, orders, order.hash);
  countOrder(purchases, known.value, -1);
  countOrder(purchases, value, 1);
  known.value = value;
  return false;
}

/** For an order of another id, whose days have been added. If both ids know it, it counts once. */
export function adoptMark(cold: ColdRows, purchases: StoredPurchases, mark: Mark): void {
  const isNew = markOrder(cold, purchases, mark, mark.value >> 1, (mark.value & 1) === 1);
  if (!isNew) countOrder(purchases, mark.value, -1);
}

function countOrder(purchases: StoredPurchases, value: number, step: 1 | -1): void {
  const change = emptyDay(value >> 1);
  change.orders = step;
  change.promotionOrders = value & 1 ? step : 0;
  addToLedger(purchases, change);
}

/** Counted from 2080, 32 bits of seconds reach from 2012 to 2148. */
const EPOCH_SECONDS = Date.UTC(2080, 0) / 1000;

/** A wall time, as the value of a mark. */
export const secondOf = (wallTime: number): number =>
  Math.max(1 - 2 ** 31, Math.min(2 ** 31 - 1, Math.ceil(wallTime / 1000) - EPOCH_SECONDS)) | 0;

export function hasSeen({ cold, eventIds }: CustomerRow, id: Fingerprint, now: number): boolean {
  const mark = markOf(EVENT_IDS, cold, eventIds, id);
  return mark !== undefined && mark.value >= now;
}

/** For an id that has not been seen. The times are of `secondOf`. */
export function remember(customer: CustomerRow, id: Fingerprint, now: number, until: number): void {
  const { cold, eventIds } = customer;
  EVENT_IDS.dropNear(cold, eventIds, id.hash, ({ value }) => value < now);
  customer.eventIdsUntil = eventIds.size > 0 ? Math.max(customer.eventIdsUntil, until) : until;
  EVENT_IDS.add(cold, eventIds, { hash: id.hash, check: id.check, value: until });
}

/** New ids push expired ones out. This is for a customer who sends no more. */
export function forgetExpired(customer: CustomerRow, now: number): boolean {
  const { cold, eventIds } = customer;
  if (eventIds.size + eventIds.pages === 0 || customer.eventIdsUntil >= now) return false;
  EVENT_IDS.clear(cold, eventIds);
  return true;
}
