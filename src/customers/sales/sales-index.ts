// An index from event ids and orders to the pages of a sales log. A key is only 32 bits of the id's
// fingerprint, so the caller must check the whole fingerprint on the page.
import type { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import type { ColdRows } from '../cold-rows.js';
import { type Paged, PagedSets } from '../paged-set.js';
import { TABLES } from '../row-key.js';

/** Consecutive pages that all hold the key. */
export interface PageRun {
  key: number;
  first: number;
  last: number;
}

function writeRun(out: ByteWriter, { key, first, last }: PageRun): void {
  out.word(key);
  out.unsigned(2 * first + Number(last > first));
  if (last > first) out.unsigned(last - first);
}

function readRun(from: ByteReader): PageRun {
  const key = from.word();
  const start = from.unsigned();
  const first = start >>> 1;
  return { key, first, last: start & 1 ? first + from.unsigned() : first };
}

export const SALES_INDEX = new PagedSets<PageRun>(
  {
    table: TABLES.salesIndex,
    write: (out, runs) => out.list(runs, writeRun),
    read: (from) => from.list(readRun),
  },
  ({ key }) => key,
  { inline: 0, perPage: 48 },
);

/** Pages must be added in ascending order. */
export function indexPage(cold: ColdRows, index: Paged<PageRun>, key: number, page: number): void {
  const run = SALES_INDEX.change(cold, index, key).findLast((each) => each.key === key);
  if (run && run.last >= page - 1) run.last = page;
  else SALES_INDEX.add(cold, index, { key, first: page, last: page });
}
