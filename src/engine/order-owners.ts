// An order from a shop platform or a database belongs to the shop: its e-mail address can change, and
// its deletion names no customer. So each version first goes to the partition of its `orderKey`, which
// records whose the order is. If that changes, the last owner is sent a cancellation.
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import { RowKey, type Rows, TABLES } from '../customers/row-key.js';
import type { Sale } from '../customers/sales/sale.js';
import { type Event, newMerge } from '../events/event.js';
import { versionOf } from '../events/parse-order.js';

/** Of the latest version. An order that is deleted, or is nobody's, has an empty `customerId`. */
interface Owner {
  customerId: string;
  orderId: string;
  time: number;
  updatedAt: number;
}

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
    }
  );
}

function setOwner(rows: Rows, orderKey: string, owner: Owner): void {
  out.begin(0).text(owner.customerId);
  out.text(owner.orderId);
  out.time(owner.time);
  out.time(owner.updatedAt);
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
 * Records a version of an order. Returns the cancellation for the last owner if there is one, or
 * `older` if the version is for someone whose order it no longer is.
 */
export function recordOwner(rows: Rows, version: Event): Event | 'older' | undefined {
  const { orderKey = '', customerId = '', orderId = '', time } = version;
  const updatedAt = version.order?.updatedAt ?? time;
  const last = ownerOf(rows, orderKey);
  const isSame = last?.customerId === customerId && last.orderId === orderId;
  if (last && updatedAt < last.updatedAt) return isSame ? undefined : 'older';
  setOwner(rows, orderKey, { customerId, orderId, time, updatedAt });
  if (!last || isSame || last.customerId === '') return undefined;
  // Just before the new version, which must win if the two ids are one person.
  return cancellationOf(last, Math.max(last.updatedAt, updatedAt - 1), version);
}

/** The steps that delete the records which say that these sales belong to one of these ids. */
export function forgettingSteps(
  keys: Iterable<Sale['orderKey']>,
  ids: string[],
  time: number,
): Event[] {
  const known = [...new Set(keys)].filter((orderKey) => orderKey !== undefined);
  return known.map((orderKey) =>
    newMerge(orderKey, time, { step: 'forget order', ids: ids.map((id) => hashText(id)) }),
  );
}

/** `ids` are hashes, so that the step does not name someone who has been erased. */
export function forgetOwner(rows: Rows, orderKey: string, ids: readonly number[]): void {
  const owner = ownerOf(rows, orderKey);
  if (owner && ids.includes(hashText(owner.customerId))) rows.put(keyOf(orderKey), null);
}
