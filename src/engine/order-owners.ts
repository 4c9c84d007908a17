// An order from a shop platform or a database can change customer: its e-mail address can be
// edited, and its deletion names no customer. So each version first goes to the partition of its
// `orderKey`, which records the order's owner. If the owner changes, the previous owner is sent a
// cancellation.
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import { RowKey, type Rows, TABLES } from '../customers/row-key.js';
import type { Sale } from '../customers/sales/sale.js';
import { MS_PER_DAY } from '../events/calendar.js';
import { inLowerCase } from '../events/email.js';
import { type Event, newMerge, type OrderVersion } from '../events/event.js';
import { versionOf } from '../events/parse-order.js';
import { Refusal } from '../events/refusal.js';
import { addPart, forgetParts } from './order-parts.js';

/**
 * The owner record, from the latest version. A deleted or anonymous order has an empty
 * `customerId`.
 */
interface Owner {
  customerId: string;
  orderId: string;
  time: number;
  /** The `updatedAt` that the source gave. */
  updatedAt: number;
  /** The `updatedAt` that the customer's partition was given, which rises with each new version. */
  sentAt: number;
  /** The position in the database's log, or 0 if unknown. */
  logPosition: number;
  isSnapshot: boolean;
}

/** What is to be sent to customers' partitions for an event. */
export interface Routed {
  /**
   * The version to apply: the event itself, unless it had to be changed. Undefined while the order
   * has no payment yet.
   */
  version: Event | undefined;
  /** A cancellation for the previous owner. */
  cancellation?: Event;
}

/** MySQL dates a change by the start of its statement, which may wait 50 seconds for a lock. */
const LOCK_WAIT_MS = 60_000;

const key = new RowKey();
const out = new ByteWriter();

const keyOf = (orderKey: string): RowKey =>
  key.ofPage(orderKey, hashText(orderKey), TABLES.orderOwners, 0);

function ownerOf(rows: Rows, orderKey: string): Owner | undefined {
  const from = rows.get(keyOf(orderKey));
  return (
    from && {
      customerId: from.text(),
      orderId: from.text(),
      time: from.time(),
      updatedAt: from.time(),
      sentAt: from.time(),
      logPosition: from.unsigned(),
      isSnapshot: from.unsigned() === 1,
    }
  );
}

/** The id of the customer whose order this is, as the source spelt it. */
export const ownerIdOf = (rows: Rows, orderKey: string): string | undefined =>
  ownerOf(rows, orderKey)?.customerId;

function setOwner(rows: Rows, orderKey: string, owner: Owner): void {
  out.begin(0).text(owner.customerId);
  out.text(owner.orderId);
  out.time(owner.time);
  out.time(owner.updatedAt);
  out.time(owner.sentAt);
  out.unsigned(owner.logPosition);
  out.unsigned(Number(owner.isSnapshot));
  rows.put(keyOf(orderKey), out);
}

function cancellationOf(
  { customerId, orderId, time }: Owner,
  updatedAt: number,
  cause: Event,
): Event {
  const { origin, historic } = cause;
  const event: Event = {
    id: undefined,
    type: 'order',
    customerId,
    orderId,
    time,
    lines: [],
    attributes: undefined,
    origin,
    historic,
  };
  const said = {
    updatedAt,
    isCancelled: true,
    refunded: 0,
    isPartial: false,
    exportedAt: undefined,
  };
  return { ...event, order: versionOf(event, said) };
}

/**
 * Orders two changes. If they are close in time, the position in the database's log decides.
 * Otherwise the time decides, because a failover or a restore resets the positions. On a tie,
 * `next` is the newer.
 */
function isOlder(next: Owner, last: Owner): boolean {
  const [byTime, byLog] = [next.updatedAt - last.updatedAt, next.logPosition - last.logPosition];
  if (next.logPosition === 0 || last.logPosition === 0) return byTime < 0;
  // A snapshot's row is dated when it was read, which may be hours after the state that it shows.
  if (next.isSnapshot !== last.isSnapshot && Math.abs(byTime) <= MS_PER_DAY)
    return next.isSnapshot ? byLog < 0 || byTime < 0 : byLog < 0 && byTime < 0;
  return (Math.abs(byTime) <= LOCK_WAIT_MS ? byLog || byTime : byTime) < 0;
}

/** `isNewest` says that the version is known to include all earlier ones. */
function recordOwner(rows: Rows, version: Event, isNewest: boolean): Routed | 'older' {
  const { orderKey = '', customerId = '', orderId = '', time, shopOrder, historic } = version;
  const order = version.order as OrderVersion;
  const { updatedAt } = order;
  const isLogged = shopOrder?.logPosition !== undefined;
  const next: Owner = {
    ...{ customerId, orderId, time, updatedAt, sentAt: updatedAt },
    logPosition: shopOrder?.logPosition ?? 0,
    isSnapshot: isLogged && historic === true,
  };
  const last = ownerOf(rows, orderKey);
  const isSame = last?.customerId === customerId && last.orderId === orderId;
  if (last && !isNewest && isOlder(next, last)) return isSame && !isLogged ? { version } : 'older';
  // The customer's log compares versions only by time, so make `sentAt` increase. Adding 2 leaves
  // one millisecond free for a cancellation.
  if (last && (isNewest || isLogged || !isSame || last.sentAt > last.updatedAt))
    next.sentAt = Math.max(updatedAt, last.sentAt + 2);
  setOwner(rows, orderKey, next);
  const isMoved = last !== undefined && !isSame && last.customerId !== '';
  return {
    version:
      next.sentAt === updatedAt
        ? version
        : { ...version, order: { ...order, updatedAt: next.sentAt } },
    // Dated just before the new version, which must win if the two ids are merged into one
    // customer.
    cancellation: isMoved ? cancellationOf(last, next.sentAt - 1, version) : undefined,
  };
}

/** Records a version or a part of an order. Returns `older` if a later one has superseded it. */
export function routeOrder(rows: Rows, event: Event): Routed | Refusal | 'older' {
  const isPart = event.shopOrder?.part !== undefined;
  const version = isPart ? addPart(rows, event) : event;
  if (version === 'older' || version instanceof Refusal) return version;
  return version ? recordOwner(rows, version, isPart) : { version };
}

/**
 * Hashes the lower-case id, because the owner record has the source's spelling, and the customer
 * may be stored under another.
 */
const hashOfId = (id: string): number => hashText(inLowerCase(id));

/** The steps that delete these orders' owner records, if the owner is one of `ids`. */
export function forgettingSteps(
  keys: Iterable<Sale['orderKey']>,
  ids: string[],
  time: number,
): Event[] {
  const known = [...new Set(keys)].filter((orderKey) => orderKey !== undefined);
  return known.map((orderKey) =>
    newMerge(orderKey, time, { step: 'forget order', ids: ids.map(hashOfId) }),
  );
}

/** `ids` are hashes, so that the step does not name someone who has been erased. */
export function forgetOwner(rows: Rows, orderKey: string, ids: readonly number[]): void {
  const owner = ownerOf(rows, orderKey);
  if (!owner || !ids.includes(hashOfId(owner.customerId))) return;
  rows.put(keyOf(orderKey), null);
  forgetParts(rows, orderKey);
}
