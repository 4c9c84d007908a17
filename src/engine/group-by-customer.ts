import { hashUtf8 } from '../base/hashing.js';
import type { EventBatch } from '../events/event-batch.js';
import { APPLIED } from './admission.js';

export const NO_EVENT = -1;

export interface Groups {
  /** Each customer's first event, in the order in which they came. */
  firsts: number[];
  /** By event, the same customer's next. */
  next: Int32Array;
}

/** Chains the admitted events by customer, so that a row is unpacked and packed once a batch. */
export function groupByCustomer(batch: EventBatch, outcomes: Uint8Array): Groups {
  const { count, customers, bytes } = batch;
  const firsts: number[] = [];
  const next = new Int32Array(count).fill(NO_EVENT);
  /** A hash table of pairs: a customer's last event so far, and the place of their id. */
  const table = new Int32Array(2 << (33 - Math.clz32(count))).fill(NO_EVENT);
  const mask = table.length - 2;
  for (let event = 0, slot = 0; event < count; event++) {
    if (outcomes[event] !== APPLIED) continue;
    const id = customers[event];
    // The lines of a receipt follow each other.
    if (table[slot] === NO_EVENT || !batch.isSame(id, table[slot + 1])) {
      // The low bits may be what chose this partition.
      slot = (hashUtf8(bytes, batch.startOf(id), batch.endOf(id)) >>> 7) & mask;
      while (table[slot] !== NO_EVENT && !batch.isSame(id, table[slot + 1]))
        slot = (slot + 2) & mask;
    }
    if (table[slot] === NO_EVENT) {
      firsts.push(event);
      table[slot + 1] = id;
    } else next[table[slot]] = event;
    table[slot] = event;
  }
  return { firsts, next };
}
