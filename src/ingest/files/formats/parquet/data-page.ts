// A data page of a column that is not nested, as the place of each row's value in a list of values.
import type { DecodedArray } from 'hyparquet';
import { decompressPage, readDataPage, readDataPageV2 } from 'hyparquet/src/datapage.js';
import type { ColumnDecoder, PageHeader } from 'hyparquet/src/types.js';
import { HybridRuns } from './hybrid-runs.js';

/** The place of a row that has no value. */
export const NULL = -1;
const BLOCK_ROWS = 4_096;

export interface DataPage {
  header: PageHeader;
  /** As they are stored, after the header. */
  bytes: Uint8Array;
  decoder: ColumnDecoder;
}

export const usesDictionary = (header: PageHeader): boolean =>
  (header.data_page_header ?? header.data_page_header_v2)?.encoding.endsWith('_DICTIONARY') ??
  false;

const unpack = (bytes: Uint8Array, size: number, decoder: ColumnDecoder): Uint8Array =>
  decompressPage(bytes, size, decoder.codec, decoder.compressors);

/** A row's definition level is 0 if it is null. `places` are those of the other rows. */
function withNulls(places: Int32Array, levels: ArrayLike<number> = []): Int32Array {
  if (levels.length <= places.length) return places;
  let filled = 0;
  return new Int32Array(levels).map((level) => (level ? places[filled++] : NULL));
}

/** A page that holds its own values. One that repeats the value before it is left out. */
export function readOwnValues(page: DataPage): { values: DecodedArray; places: Int32Array } {
  const { header, decoder } = page;
  const { data_page_header: first } = header;
  const { bytes, rows, levels } = openPage(page);
  // hyparquet does not check run lengths, so one damaged byte could make it exhaust the memory.
  levels?.checkLength(rows);
  const { definitionLevels, dataPage: values } = first
    ? readDataPage(bytes, first, decoder)
    : readDataPageV2(bytes, header, decoder);
  const places = new Int32Array(values.length);
  let count = 0;
  // In place, since hyparquet converts values by the type of their array.
  for (let i = 0; i < values.length; i++) {
    if (count === 0 || values[i] !== values[count - 1]) values[count++] = values[i];
    places[i] = count - 1;
  }
  return { values: values.slice(0, count), places: withNulls(places, definitionLevels) };
}

/**
 * Finds a page's definition levels, which end at the offset `end` in the returned `bytes`. A version 1
 * page compresses its levels with its values, and puts their length first. Version 2 does neither.
 */
function openPage({ header, bytes: stored, decoder }: DataPage): {
  bytes: Uint8Array;
  rows: number;
  levels: HybridRuns | undefined;
  end: number;
} {
  const { data_page_header: first, data_page_header_v2: second } = header;
  const bytes = first ? unpack(stored, header.uncompressed_page_size, decoder) : stored;
  const rows = (first ?? second)?.num_values ?? 0;
  const isRequired = decoder.element.repetition_type === 'REQUIRED';
  if (isRequired && !second) return { bytes, rows, levels: undefined, end: 0 };
  const start = second ? second.repetition_levels_byte_length : 4;
  const length = second
    ? second.definition_levels_byte_length
    : new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  const end = start + length;
  const levels = isRequired ? undefined : new HybridRuns(bytes.subarray(start, end), 1);
  return { bytes, rows, levels, end };
}

/** A page's places in the column's dictionary, a block of rows at a time. */
export function* dictionaryPlacesOf(page: DataPage): Iterable<Int32Array> {
  const { header, decoder } = page;
  const { data_page_header_v2: second, uncompressed_page_size: size } = header;
  const { bytes, rows: count, levels: levelRuns, end } = openPage(page);
  const isPacked = second && second.is_compressed !== false && size > end;
  const indexes = isPacked ? unpack(bytes.subarray(end), size - end, decoder) : bytes.subarray(end);
  const indexRuns = new HybridRuns(indexes.subarray(1), indexes[0] ?? 0);
  for (let left = count; left > 0; left -= BLOCK_ROWS) {
    const rows = Math.min(left, BLOCK_ROWS);
    const levels = levelRuns?.take(rows);
    const filled = levels?.includes(0) ? levels.filter(Boolean).length : rows;
    yield withNulls(indexRuns.take(filled), levels);
  }
}
