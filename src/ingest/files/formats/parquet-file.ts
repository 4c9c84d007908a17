import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress } from 'fzstd';
import {
  asyncBufferFromFile,
  type ColumnData,
  type Compressors,
  type FileMetaData,
  type ParquetParsers,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from 'hyparquet';
import { uncompressSync } from 'lz4-napi';
import { Fault } from '../../../base/errors.js';
import { formatDay } from '../../../events/calendar.js';
import type { Reading } from '../reading.js';
import { cannotRead, checkExpansion, type Source } from './file-bytes.js';
import type { RecordRow, Records } from './records.js';

const BATCH_ROWS = 2_000;
/** Enough for a file's layout to be judged, which then need not unpack a whole row group. */
const FIRST_ROWS = 2 * BATCH_ROWS;
/** A column of a group is unpacked whole, and runs of one value take no room in the file. */
const MAX_GROUP_CELLS = 200_000_000;

const COMPRESSORS: Compressors = {
  GZIP: (bytes, length) => gunzipSync(bytes, { maxOutputLength: length || 1 }),
  BROTLI: (bytes, length) => brotliDecompressSync(bytes, { maxOutputLength: length || 1 }),
  ZSTD: (bytes, length) => decompress(bytes, new Uint8Array(length)),
  LZ4_RAW(bytes, length) {
    // lz4-napi wants a block's length in front of it.
    const prefix = Buffer.alloc(4);
    prefix.writeUInt32LE(length);
    return uncompressSync(Buffer.concat([prefix, bytes]));
  },
};

function toIso(count: bigint, perMillisecond: bigint): string {
  const date = new Date(Number(count / perMillisecond));
  return Number.isNaN(date.getTime()) ? String(count) : date.toISOString();
}

const PARSERS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: (count) => toIso(count, 1n),
  timestampFromMicroseconds: (count) => toIso(count, 1_000n),
  timestampFromNanoseconds: (count) => toIso(count, 1_000_000n),
  dateFromDays: formatDay,
};

/** Changes a value in place into what JSON can hold. A 64-bit id stays whole as text. */
function asJson(value: unknown): unknown {
  if (typeof value === 'bigint')
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return Array.from(value as Uint8Array, asJson);
  const fields = value as Record<string, unknown>;
  for (const key of Object.keys(fields)) fields[key] = asJson(fields[key]);
  return value;
}

/** The shortest decimal that gives this 32-bit float: 19.99, and not 19.989999771118164. */
function shortened(value: number): number {
  if (Number.isInteger(value)) return value;
  const candidates = [6, 7, 8].map((digits) => Number(value.toPrecision(digits)));
  return candidates.find((short) => Math.fround(short) === value) ?? value;
}

const isFlat = (schema: SchemaElement[]): boolean =>
  schema
    .slice(1)
    .every((element) => !element.num_children && element.repetition_type !== 'REPEATED');

/** Warehouses store ids as decimals with no fraction, which hyparquet would round to a float. */
function keepWhole(schema: SchemaElement[]): string[] {
  const whole = schema.filter(
    ({ converted_type: kind, scale, type }) =>
      kind === 'DECIMAL' &&
      !scale &&
      (type === 'INT64' || (isFlat(schema) && type === 'FIXED_LEN_BYTE_ARRAY')),
  );
  for (const element of whole)
    Object.assign(element, { converted_type: undefined, logical_type: undefined });
  return whole.map(({ name }) => name);
}

const toInteger = (bytes: Uint8Array): bigint =>
  BigInt.asIntN(8 * bytes.length, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`));

/** How much text a value holds, or 1 for each part that is not text. */
function lengthOf(value: unknown): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length;
  if (typeof value !== 'object' || value === null) return 1;
  return Object.values(value).reduce<number>((sum, part) => sum + lengthOf(part), 0);
}

/** Each row group is read once, since reading a part of one decodes all that comes before it. */
function* slicesOf({ row_groups: groups }: FileMetaData): Iterable<[start: number, end: number]> {
  let start = 0;
  for (const group of groups) {
    const end = start + Number(group.num_rows);
    const isSplit = start === 0 && end > 2 * FIRST_ROWS;
    if (isSplit) yield [0, FIRST_ROWS];
    if (end > start) yield [isSplit ? FIRST_ROWS : start, end];
    start = end;
  }
}

function recordsIn(
  chunks: readonly ColumnData[],
  names: readonly string[],
  start: number,
  end: number,
): Record<string, unknown>[] {
  const empty = Object.fromEntries(names.map((name) => [name, null as unknown]));
  const records = Array.from({ length: end - start }, () => ({ ...empty }));
  for (const { columnName, columnData, rowStart, rowEnd } of chunks)
    for (let row = Math.max(start, rowStart); row < Math.min(end, rowEnd); row++)
      records[row - start][columnName] = columnData[row - rowStart];
  return records;
}

export async function parquetRecords(source: Source, reading: Reading): Promise<Records> {
  const { name } = source;
  const fail = (error: unknown): never => {
    throw cannotRead(`${name} as Parquet`, error);
  };
  const file = await asyncBufferFromFile(source.path).catch(fail);
  const metadata = await parquetMetadataAsync(file).catch(fail);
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
  // These are readings of a clock, as pandas writes them, and not instants.
  const local = metadata.schema.filter(
    ({ logical_type: t }) => t?.type === 'TIMESTAMP' && !t.isAdjustedToUTC,
  );
  const floats = metadata.schema.filter(({ type }) => type === 'FLOAT');
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  const integers = keepWhole(metadata.schema);
  const toRow = (record: Record<string, unknown>, line: number): RecordRow => {
    for (const key of integers) {
      if (record[key] instanceof Uint8Array) record[key] = toInteger(record[key]);
    }
    for (const { name: key } of local) {
      if (typeof record[key] === 'string') record[key] = record[key].replace(/Z$/, '');
    }
    for (const { name: key } of floats) {
      if (typeof record[key] === 'number') record[key] = shortened(record[key]);
    }
    const value = asJson(record);
    return { line, text: JSON.stringify(value), value };
  };
  return {
    name,
    format: 'Parquet',
    fields: isFlat(metadata.schema) ? names : undefined,
    async *rows() {
      const options = { file, metadata, compressors: COMPRESSORS, parsers: PARSERS };
      let unpacked = 0;
      for (const [rowStart, rowEnd] of slicesOf(metadata)) {
        const chunks: ColumnData[] = [];
        await parquetRead({
          ...options,
          rowStart,
          rowEnd,
          onChunk: (chunk) => chunks.push(chunk),
        }).catch(fail);
        for (let start = rowStart; start < rowEnd; start += BATCH_ROWS) {
          reading.onProgress((source.size * start) / total);
          const batch = recordsIn(chunks, names, start, Math.min(rowEnd, start + BATCH_ROWS));
          // A dictionary holds a long text once, for any number of rows.
          unpacked += lengthOf(batch);
          checkExpansion(name, source.size, unpacked, reading.maxExpansion);
          yield batch.map((record, i) => toRow(record, start + 1 + i));
        }
      }
    },
  };
}
