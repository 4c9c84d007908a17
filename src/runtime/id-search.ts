// Finds customers by the start of their id. Rows are stored by the hash of the id, so this reads every key.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { PartitionState } from '../engine/partition-state.js';
import { HASHES } from '../store/row-store.js';

/** Bounds how long one slice blocks the thread. */
const SLICE_CUSTOMERS = 4_096;
const TIME_LIMIT_MS = 5_000;

export interface IdSearch {
  ids: string[];
  /** False if more ids matched than were asked for, or the time ran out. */
  isComplete: boolean;
}

export async function searchIds(
  state: PartitionState,
  prefix: string,
  limit: number,
): Promise<IdSearch> {
  const start = prefix.toLowerCase();
  const deadline = performance.now() + TIME_LIMIT_MS;
  const ids: string[] = [];
  let from = 0;
  while (from < HASHES && ids.length <= limit && performance.now() < deadline) {
    const to = state.endOfSlice(from, SLICE_CUSTOMERS);
    await state.rows.committed.scan(from, to, (id) => {
      if (id.toLowerCase().startsWith(start)) ids.push(id);
    });
    from = to;
    await yieldToEvents();
  }
  return { ids: ids.sort().slice(0, limit), isComplete: from === HASHES && ids.length <= limit };
}
