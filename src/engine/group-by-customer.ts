import { hashUtf8 } from '../base/hashing.js';
import {
  ABSENT,
  ENDS_HISTORY,
  type EventBatch,
  HISTORIC,
  typeCodeOf,
} from '../events/event-batch.js';
import { APPLIED } from './admission.js';

export const NO_EVENT = -1;

/**
 * A batch's events grouped by customer. The arrays are reused: they are valid until the next call.
 */
export interface Groups {
  /** The index of each customer's first event, in arrival order. */
  firsts: number[];
  /** The hash of each customer's id, parallel to `firsts`. */
  hashes: Uint32Array;
  /** For each event, the index of the same customer's next event, or `NO_EVENT`. */
  next: Int32Array;
}

const FIRST_SLOTS = 256;

/** These arrays are reused, because a batch from a file needs megabytes of them. */
let [next, lasts, hashes, table] = columnsFor(0);

function columnsFor(events: number): [Int32Array, Int32Array, Uint32Array, Int32Array] {
  const slots = Math.max(FIRST_SLOTS, 4 * events + 4);
  return [
    new Int32Array(events),
    new Int32Array(events),
    new Uint32Array(events),
    new Int32Array(slots),
  ];
}

/**
 * Skips the hash's low bits, which may have chosen the partition and so be the same for all ids.
 */
const slotOf = (hash: number, mask: number): number => (hash >>> 7) & mask;

/** Rebuilds `table`, a hash table from customers to their indexes in `firsts`. */
function index(customers: number, mask: number): void {
  table.fill(NO_EVENT, 0, mask + 1);
  for (let group = 0; group < customers; group++) {
    let slot = slotOf(hashes[group], mask);
    while (table[slot] !== NO_EVENT) slot = (slot + 1) & mask;
    table[slot] = group;
  }
}

/**
 * Links the admitted events into one list per customer, so that each row is decoded and encoded
 * once per batch. With `some`, only those events are grouped.
 */
export function groupByCustomer(
  batch: EventBatch,
  outcomes: Uint8Array,
  some?: readonly number[],
): Groups {
  if (next.length < batch.count) [next, lasts, hashes, table] = columnsFor(2 * batch.count);
  const { customers, bytes } = batch;
  const count = some ? some.length : batch.count;
  const firsts: number[] = [];
  let mask = FIRST_SLOTS - 1;
  index(0, mask);
  for (let i = 0, group = 0, last = ABSENT; i < count; i++) {
    const event = some ? some[i] : i;
    next[event] = NO_EVENT;
    const id = customers[event];
    if (outcomes[event] !== APPLIED || id === ABSENT) continue;
    // Skip the lookup for a run of one customer's events, as in a receipt or a sorted batch.
    if (id !== last) {
      last = id;
      const hash = hashUtf8(bytes, batch.startOf(id), batch.endOf(id));
      let slot = slotOf(hash, mask);
      for (group = table[slot]; group !== NO_EVENT; group = table[slot]) {
        if (hashes[group] === hash && batch.isSame(id, customers[firsts[group]])) break;
        slot = (slot + 1) & mask;
      }
      if (group === NO_EVENT) {
        group = table[slot] = firsts.push(event) - 1;
        hashes[group] = hash;
        lasts[group] = event;
        if (2 * firsts.length <= mask) continue;
        mask = 2 * mask + 1;
        index(firsts.length, mask);
        continue;
      }
    }
    next[lasts[group]] = event;
    lasts[group] = event;
  }
  return { firsts, hashes, next };
}

const [MERGE, ERASE] = (['merge', 'erase'] as const).map(typeCodeOf);

/**
 * Splits a batch into runs of events that can be folded together, or returns undefined if all can.
 * A merge or an erasure affects several ids, so each is a run of its own. Historic and live events
 * are announced differently, so they never share a run.
 */
export function runsOf(batch: EventBatch): number[][] | undefined {
  const types = batch.types.subarray(0, batch.count);
  const history = batch.history.subarray(0, batch.count);
  const isMixed =
    history.includes(0) && (history.includes(HISTORIC) || history.includes(ENDS_HISTORY));
  if (!isMixed && !types.includes(MERGE) && !types.includes(ERASE)) return undefined;
  const runs: number[][] = [];
  for (let event = 0, wasAlone = true; event < types.length; event++) {
    const isAlone = types[event] === MERGE || types[event] === ERASE;
    if (isAlone || wasAlone || history[event] > 0 !== history[event - 1] > 0) runs.push([]);
    runs[runs.length - 1].push(event);
    wasAlone = isAlone;
  }
  return runs;
}
