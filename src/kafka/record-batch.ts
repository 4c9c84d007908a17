// Writes record batches straight into one buffer, whereas kafkajs allocates several buffers for
// every record. The layout is in Kafka's documentation, under "Message Format".
import { crc32c } from '@node-rs/crc32';
import { ByteWriter } from '../base/byte-writer.js';
import { copySpan, type Span } from '../base/span.js';
import { putSigned } from '../base/varint.js';
import { CODECS, type Compression, compress, MAX_BATCH_BYTES } from './compression.js';
import { lengthOf, type Message, RECORD_OVERHEAD } from './message.js';

/** The size at which a new batch starts. It is below the broker's default `message.max.bytes`. */
const BATCH_BYTES = 900_000;
export const BATCH_HEADER_BYTES = 61;
const LENGTH_AT = 8;
const CHECKSUM_AT = 17;
const ATTRIBUTES_AT = 21;
const TRANSACTIONAL = 1 << 4;
/** The lengths whose varints take two bytes. */
const [TWO_BYTES_FROM, TWO_BYTES_BELOW] = [64, 8_192];
/** `clear` releases a larger buffer. Only rare work, such as a large erasure, needs one. */
const KEPT_BYTES = 12 * 2 ** 20;

/** The producer that writes a batch. With an id of -1, the broker does not deduplicate. */
export interface Author {
  producerId: bigint;
  epoch: number;
  isTransactional: boolean;
}

type Bytes = Buffer | string | null;

interface Batch {
  start: number;
  end: number;
  count: number;
}

const zigZag = (value: number): number => ((value << 1) ^ (value >> 31)) >>> 0;
const varintSize = (value: number): number => ((38 - Math.clz32(zigZag(value) | 1)) / 7) | 0;
const fieldSize = (length: number): number => varintSize(length) + Math.max(0, length);

function writeField(into: Buffer, start: number, bytes: Bytes): number {
  const length = lengthOf(bytes);
  const at = putSigned(into, start, length);
  if (typeof bytes === 'string') into.write(bytes, at);
  else if (bytes) into.set(bytes, at);
  return at + Math.max(0, length);
}

/** Messages for one partition, encoded as record batches. `seal` fills in a batch's header. */
export class RecordBatches {
  length = 0;
  /** Reused after `clear`, because new memory costs a page fault every 4 KB. */
  #room = new ByteWriter(0);
  #batches: Batch[] = [];
  #valueAt = 0;

  static of(messages: readonly Message[]): RecordBatches {
    const batches = new RecordBatches();
    for (const message of messages) batches.push(message);
    return batches;
  }

  /** The size of all batches, before compression. */
  get byteLength(): number {
    return this.#batches.at(-1)?.end ?? 0;
  }

  /** How many messages each batch holds. */
  get counts(): number[] {
    return this.#batches.map(({ count }) => count);
  }

  push({ key, value, headers = {} }: Message): void {
    const fields = Object.entries(headers).flat();
    let size = fieldSize(lengthOf(key)) + fieldSize(lengthOf(value));
    for (const field of fields) size += fieldSize(lengthOf(field));
    const batch = this.#beginRecord(size + varintSize(fields.length / 2));
    const into = this.#room.bytes;
    let at = writeField(into, writeField(into, batch.end, key), value);
    at = putSigned(into, at, fields.length / 2);
    for (const field of fields) at = writeField(into, at, field);
    batch.end = at;
  }

  /**
   * Starts a message whose value is encoded in place, with no copy, as customer records and
   * transitions are. The caller writes the value to the returned writer, and then calls `endValue`.
   */
  beginValue(key: string): ByteWriter {
    const room = this.#room;
    const { end, count } = this.#batchFor(0);
    room.end = end;
    room.reserve(RECORD_OVERHEAD);
    // Assume that the record's length and the value's length each take a two-byte varint. If that
    // is wrong, `endValue` encodes the record again.
    room.view.setInt32(end, 0);
    room.end = putSigned(room.bytes, end + 4, count);
    room.text(key);
    this.#valueAt = room.end = room.reserve(2) + 2;
    return room;
  }

  endValue(key: string): void {
    const room = this.#room;
    const batch = this.#batches[this.#batches.length - 1];
    const end = room.reserve(1);
    const length = end - this.#valueAt;
    const size = end - batch.end - 1;
    const isGuessed = length >= TWO_BYTES_FROM && size < TWO_BYTES_BELOW;
    if (!isGuessed || end + RECORD_OVERHEAD - batch.start > BATCH_BYTES) {
      this.push({ key, value: Buffer.from(room.bytes.subarray(this.#valueAt, end)) });
      return;
    }
    putSigned(room.bytes, batch.end, size);
    putSigned(room.bytes, this.#valueAt - 2, length);
    room.bytes[end] = 0; // headers
    batch.end = end + 1;
    batch.count++;
    this.length++;
  }

  /** Adds a message without allocating. This is the hot path for changelog rows. */
  pushSpans(key: Span, value: Span | null): void {
    const keyLength = key.end - key.start;
    const valueLength = value ? value.end - value.start : -1;
    const batch = this.#beginRecord(fieldSize(keyLength) + fieldSize(valueLength) + 1);
    const { bytes, view } = this.#room;
    let at = copySpan(key, view, putSigned(bytes, batch.end, keyLength));
    at = putSigned(bytes, at, valueLength);
    if (value) at = copySpan(value, view, at);
    bytes[at] = 0; // headers
    batch.end = at + 1;
  }

  /** Fills in one batch's header and checksum. Returns a view that is valid until `clear`. */
  seal(index: number, author: Author, sequence: number): Buffer {
    const { start, end, count } = this.#batches[index];
    const batch = this.#room.bytes.subarray(start, end);
    const now = BigInt(Date.now());
    batch.writeBigInt64BE(0n); // base offset
    let at = batch.writeInt32BE(-1, LENGTH_AT + 4); // leader epoch
    batch.writeInt8(2, at); // version of the format
    at = batch.writeInt16BE(author.isTransactional ? TRANSACTIONAL : 0, ATTRIBUTES_AT);
    at = batch.writeInt32BE(count - 1, at);
    at = batch.writeBigInt64BE(now, at); // first timestamp
    at = batch.writeBigInt64BE(now, at); // last timestamp
    at = batch.writeBigInt64BE(author.producerId, at);
    at = batch.writeInt16BE(author.epoch, at);
    at = batch.writeInt32BE(author.producerId < 0 ? -1 : sequence, at);
    batch.writeInt32BE(count, at);
    return withChecksum(batch);
  }

  clear(): void {
    if (this.#room.bytes.length > KEPT_BYTES) this.#room = new ByteWriter(0);
    this.#batches = [];
    this.length = 0;
  }

  /** The last batch, or a new one if a record of this size would not fit in the last. */
  #batchFor(size: number): Batch {
    const last = this.#batches.length > 0 ? this.#batches[this.#batches.length - 1] : undefined;
    const fits =
      last !== undefined && last.end + RECORD_OVERHEAD + size - last.start <= BATCH_BYTES;
    if (last !== undefined && (fits || last.count === 0)) return last;
    const start = last?.end ?? 0;
    this.#room.end = start;
    this.#room.reserve(BATCH_HEADER_BYTES);
    const batch = { start, end: start + BATCH_HEADER_BYTES, count: 0 };
    this.#batches.push(batch);
    return batch;
  }

  /** Writes a record's fields up to its key, and reserves `size` bytes for the rest. */
  #beginRecord(size: number): Batch {
    const batch = this.#batchFor(size);
    this.#room.end = batch.end;
    this.#room.reserve(RECORD_OVERHEAD + size);
    const into = this.#room.bytes;
    const at = putSigned(into, batch.end, 2 + varintSize(batch.count) + size);
    into[at] = 0; // attributes
    into[at + 1] = 0; // timestamp delta
    batch.end = putSigned(into, at + 2, batch.count++);
    this.length++;
    return batch;
  }
}

/**
 * Compresses a batch's records on Node's thread pool. The result is written to `room` if it fits,
 * and otherwise to a new buffer.
 */
export async function compressBatch(
  batch: Buffer,
  codec: Compression = 'none',
  room?: Buffer,
): Promise<Buffer> {
  // Shoal must never write a batch that it would refuse to decompress.
  if (codec === 'none' || batch.length > MAX_BATCH_BYTES) return batch;
  const records = await compress(codec, batch.subarray(BATCH_HEADER_BYTES));
  const length = BATCH_HEADER_BYTES + records.length;
  const small = room && room.length >= length ? room.subarray(0, length) : Buffer.alloc(length);
  records.copy(small, batch.copy(small, 0, 0, BATCH_HEADER_BYTES));
  small.writeInt16BE(small.readInt16BE(ATTRIBUTES_AT) | CODECS[codec], ATTRIBUTES_AT);
  return withChecksum(small);
}

function withChecksum(batch: Buffer): Buffer {
  batch.writeInt32BE(batch.length - LENGTH_AT - 4, LENGTH_AT);
  batch.writeUInt32BE(crc32c(batch.subarray(ATTRIBUTES_AT)), CHECKSUM_AT);
  return batch;
}
