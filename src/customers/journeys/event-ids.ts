// The fingerprint of an event id, kept to detect duplicates until it expires. These are for events
// whose ids are not kept in the sales log.
import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import { type Fingerprint, isSamePrint } from '../../base/hashing.js';
import type { CustomerRow } from '../customer.js';
import { PagedSets } from '../paged-set.js';
import { TABLES } from '../row-key.js';

export interface RememberedId extends Fingerprint {
  /** When the id expires, as `secondOf` gives it. */
  value: number;
}

const ID_BYTES = 12;

export function writeIds(out: ByteWriter, ids: readonly RememberedId[]): void {
  out.unsigned(ids.length);
  let at = out.reserve(ID_BYTES * ids.length);
  const { view } = out;
  for (let i = 0; i < ids.length; i++, at += ID_BYTES) {
    const { hash, check, value } = ids[i];
    view.setInt32(at, hash, true);
    view.setInt32(at + 4, check, true);
    view.setInt32(at + 8, value, true);
  }
  out.end = at;
}

export function readIds(from: ByteReader): RememberedId[] {
  const count = from.count();
  const { view } = from;
  const ids: RememberedId[] = [];
  for (let at = from.skip(ID_BYTES * count); ids.length < count; at += ID_BYTES) {
    const hash = view.getInt32(at, true);
    ids.push({ hash, check: view.getInt32(at + 4, true), value: view.getInt32(at + 8, true) });
  }
  return ids;
}

/** Most customers have fewer than 16 ids, which are stored inline in the hot row. */
export const EVENT_IDS = new PagedSets<RememberedId>(
  { table: TABLES.eventIds, write: writeIds, read: readIds },
  ({ hash }) => hash,
  { inline: 16, perPage: 16 },
);

/** With an epoch of 2080, a signed 32-bit count of seconds covers 2012 to 2148. */
const EPOCH_SECONDS = Date.UTC(2080, 0) / 1000;

/** Converts a wall time to 32-bit seconds since `EPOCH_SECONDS`. */
export const secondOf = (wallTime: number): number =>
  Math.max(1 - 2 ** 31, Math.min(2 ** 31 - 1, Math.ceil(wallTime / 1000) - EPOCH_SECONDS)) | 0;

export function hasSeen({ cold, eventIds }: CustomerRow, id: Fingerprint, now: number): boolean {
  const near = EVENT_IDS.near(cold, eventIds, id.hash);
  for (let i = 0; i < near.length; i++) if (isSamePrint(near[i], id)) return near[i].value >= now;
  return false;
}

/** Stores an id for which `hasSeen` is false. `now` and `until` come from `secondOf`. */
export function remember(customer: CustomerRow, id: Fingerprint, now: number, until: number): void {
  const { cold, eventIds } = customer;
  EVENT_IDS.dropNear(cold, eventIds, id.hash, ({ value }) => value < now);
  customer.eventIdsUntil = eventIds.size > 0 ? Math.max(customer.eventIdsUntil, until) : until;
  EVENT_IDS.add(cold, eventIds, { hash: id.hash, check: id.check, value: until });
}

export function forget({ cold, eventIds }: CustomerRow, id: Fingerprint): void {
  EVENT_IDS.dropNear(cold, eventIds, id.hash, (each) => isSamePrint(each, id));
}

/**
 * Deletes the ids if all have expired, and returns whether it did. `remember` evicts expired ids as
 * new ones arrive, so this is for customers who have stopped sending events.
 */
export function forgetExpired(customer: CustomerRow, now: number): boolean {
  const { cold, eventIds } = customer;
  if (eventIds.size + eventIds.pages === 0 || customer.eventIdsUntil >= now) return false;
  EVENT_IDS.clear(cold, eventIds);
  return true;
}
