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
  /** A hash table of each customer's last event so far. */
  const lasts = new Int32Array(1 << (33 - Math.clz32(count))).fill(NO_EVENT);
  const mask = lasts.length - 1;
  for (let event = 0, slot = 0; event < count; event++) {
    if (outcomes[event] !== APPLIED) continue;
    const id = customers[event];
    // The lines of a receipt follow each other.
    if (lasts[slot] === NO_EVENT || !batch.isSame(id, customers[lasts[slot]])) {
      // The low bits may be what chose this partition.
      slot = (hashUtf8(bytes, batch.startOf(id), batch.endOf(id)) >>> 8) & mask;
      while (lasts[slot] !== NO_EVENT && !batch.isSame(id, customers[lasts[slot]]))
        slot = (slot + 1) & mask;
    }
    if (lasts[slot] === NO_EVENT) firsts.push(event);
    else next[lasts[slot]] = event;
    lasts[slot] = event;
  }
  return { firsts, next };
}
