// Parquet's checksums are optional, so a damaged file may be read. If the damage is confined to the
// pages of other columns, every row that is accepted has its own customer.
import assert from 'node:assert/strict';
import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { Refusal } from '../../../dist/events/refusal.js';
import { mutate, oneOf } from '../mutate.js';
import { readFile } from '../read-file.js';

const column = (name, type, cellOf) => ({
  name,
  type,
  data: Array.from({ length: 60 }, (_, i) => cellOf(i)),
});
const columnData = [
  column('customer', 'STRING', (i) => (i % 11 === 0 ? null : `c${i % 5}`)),
  column('date', 'TIMESTAMP', (i) => new Date(Date.UTC(2024, 2, 1 + i))),
  column('amount', 'DOUBLE', (i) => (i % 7 === 0 ? null : 2.5 + i)),
];
const VALID = ['UNCOMPRESSED', 'SNAPPY'].map((codec) =>
  Buffer.from(parquetWriteBuffer({ columnData, codec, rowGroupSize: 40 })),
);

/** A change of length moves every offset, and is refused before any page is decoded. */
function damagedInPlace(valid, random) {
  for (;;) {
    const bytes = mutate(valid, random);
    if (bytes.length === valid.length || random() < 0.05) return bytes;
  }
}

/** The byte ranges of the dates and the amounts. */
function otherPagesOf(valid) {
  const { row_groups: groups } = parquetMetadata(new Uint8Array(valid).buffer);
  return groups.flatMap(({ columns }) =>
    columns.slice(1).map(({ meta_data: chunk }) => {
      const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
      return [start, start + Number(chunk.total_compressed_size)];
    }),
  );
}

export async function attempt(random) {
  const valid = oneOf(random, VALID);
  const bytes = damagedInPlace(valid, random);
  const rows = await readFile('sales.parquet', bytes);
  if (!rows) return 'refused';
  const repaired = Buffer.from(bytes);
  for (const [start, end] of otherPagesOf(valid)) valid.copy(repaired, start, start, end);
  if (!repaired.equals(valid)) return 'read unchecked';
  const customers = columnData[0].data;
  assert.equal(rows.length, customers.length);
  for (const [i, { event }] of rows.entries())
    if (!(event instanceof Refusal)) assert.equal(event.customerId ?? null, customers[i]);
  return 'read';
}
