import {
  type AsyncBuffer,
  asyncBufferFromFile,
  parquetMetadataAsync,
  parquetSchema,
} from 'hyparquet';
import { Fault } from '../../../../base/errors.js';
import { quoteCell } from '../../../../base/quote-cell.js';
import type { Reading } from '../../reading.js';
import { cannotRead, checkExpansion, type Source } from '../file-bytes.js';
import { cellOf, type RecordRow, type Records } from '../records.js';
import { cursorOverCells } from '../row.js';
import { cellBatchesOf, type ParquetFile } from './cell-batches.js';
import { convertersOf, isFlat } from './decoding.js';

/** A page is unpacked whole, and runs of one value take no room in the file. */
const MAX_GROUP_CELLS = 200_000_000;

async function footerOf(file: AsyncBuffer): Promise<Omit<ParquetFile, 'file'>> {
  const metadata = await parquetMetadataAsync(file);
  return { metadata, names: parquetSchema(metadata).children.map(({ element }) => element.name) };
}

export async function parquetRecords(source: Source, reading: Reading): Promise<Records> {
  const { name } = source;
  const fail = (error: unknown): never => {
    throw cannotRead(`${name} as Parquet`, error);
  };
  const file = await asyncBufferFromFile(source.path).catch(fail);
  const { metadata, names } = await footerOf(file).catch(fail);
  for (const { columns, num_rows: rows } of metadata.row_groups) {
    const bytes = columns.reduce((sum, c) => sum + Number(c.meta_data?.total_uncompressed_size), 0);
    checkExpansion(name, source.size, bytes, reading.maxExpansion);
    if (Number(rows) * columns.length <= MAX_GROUP_CELLS) continue;
    throw new Fault(
      `${name}: a row group of ${rows} rows is too large. Write it with smaller ones.`,
    );
  }
  const total = Number(metadata.num_rows);
  checkExpansion(name, source.size, total, reading.maxExpansion);
  const converters = convertersOf(metadata.schema, names);

  async function* batchesOf<Form>(
    formOf: (json: unknown) => Form,
  ): ReturnType<typeof cellBatchesOf<Form>> {
    const forms = converters.map((toJson) => (value: unknown) => formOf(toJson(value)));
    let unpacked = 0;
    try {
      for await (const batch of cellBatchesOf({ file, metadata, names }, forms)) {
        reading.onProgress((source.size * batch.start) / total);
        // A dictionary holds a long text once, for any number of rows.
        unpacked += batch.length;
        checkExpansion(name, source.size, unpacked, reading.maxExpansion);
        yield batch;
      }
    } catch (error) {
      fail(error);
    }
  }
  async function* rows(): AsyncIterable<RecordRow[]> {
    for await (const { start, cells } of batchesOf((json) => json))
      yield Array.from({ length: cells.length / names.length }, (_, row) => {
        const value = Object.fromEntries(
          names.map((key, i) => [key, cells[row * names.length + i]]),
        );
        return { line: start + 1 + row, text: JSON.stringify(value), value };
      });
  }
  async function* cursors(): ReturnType<NonNullable<Records['flat']>['cursors']> {
    for await (const { start, cells } of batchesOf((json) => quoteCell(cellOf(json))))
      yield cursorOverCells(cells, names.length, start + 1);
  }
  return {
    name,
    format: 'Parquet',
    rows,
    flat: isFlat(metadata.schema) ? { headers: names, cursors } : undefined,
  };
}
