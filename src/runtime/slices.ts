// Reads a partition's committed customers a slice at a time, so that events are handled in between.
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { CustomerRow } from '../customers/customer.js';
import { hexOf } from '../customers/row-key.js';
import type { Partition } from '../engine/partition.js';
import { HASHES } from '../store/row-store.js';

/** Bounds how long one slice blocks the thread. */
const SLICE_CUSTOMERS = 32;

/** A customer's sort key in lists. A cursor holds one of these. */
const positionOf = ({ id, cold }: CustomerRow): string => `${hexOf(cold.hash)}/${id.length}:${id}`;

/**
 * Extracts a customer's items for a list. It must copy what it needs, because the rows may change
 * later.
 */
export type Take<Row> = (customer: CustomerRow, position: string) => [position: string, row: Row][];

/** Slices of a partition, in order, from a hash on. Each comes with the hash at which it ends. */
export async function* slicesOf<Row>(
  { state }: Partition,
  from: number,
  take: Take<Row>,
): AsyncIterable<{ rows: [position: string, row: Row][]; end: number }> {
  for (let end = from; end < HASHES; await yieldToEvents()) {
    const rows: [string, Row][] = [];
    const visit = (customer: CustomerRow): void => {
      for (const row of take(customer, positionOf(customer))) rows.push(row);
    };
    end = await state.scan(end, SLICE_CUSTOMERS, visit, state.rows.committed);
    yield { rows: rows.sort(([a], [b]) => (a < b ? -1 : 1)), end };
  }
}
