// A large table of ids does not fit in the processor's cache, and each look-up would wait for
// memory on its own. So the coming rows are split twice, the first time only to fetch their slots.
import { type IdTable, keyOf } from '../batch/id-table.js';
import type { PlainRow } from './plain-row.js';

export const ROWS_AHEAD = 64;
const LARGE_TABLE = 50_000;

export interface IdColumn {
  index: number;
  table: IdTable;
  hashes: Int32Array;
}

export function idColumnsOf(columns: [index: number, table: IdTable][]): IdColumn[] {
  return columns
    .filter(([index]) => index >= 0)
    .map(([index, table]) => ({ index, table, hashes: new Int32Array(ROWS_AHEAD) }));
}

export function fetchAhead(row: PlainRow, start: number, columns: readonly IdColumn[]): void {
  // Where one column's ids are few, as in receipts, the second split costs what it saves.
  if (!columns.every(({ table }) => table.size > LARGE_TABLE)) return;
  let count = 0;
  for (let next = row.split(start); next >= 0 && count < ROWS_AHEAD; next = row.split(next)) {
    for (const { index, hashes } of columns)
      hashes[count] = keyOf(row.units, row.starts[index], row.ends[index]);
    count++;
  }
  for (const { table, hashes } of columns) table.fetch(hashes, count);
}
