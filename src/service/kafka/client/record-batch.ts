// Writes record batches straight into one buffer. kafkajs makes several buffers for every record.
// The layout is in Kafka's documentation, under "Message Format".
import { crc32c } from '@node-rs/crc32';
import { GrowingBuffer } from '../../../base/growing-buffer.js';
import { compressLz4, LZ4 } from './compression.js';
import { lengthOf, type Message, RECORD_OVERHEAD, sizeOf } from './message.js';

/** Under the broker's default limit on a batch. */
const BATCH_BYTES = 900_000;
export const BATCH_HEADER_BYTES = 61;
const LENGTH_AT = 8;
const CHECKSUM_AT = 17;
const ATTRIBUTES_AT = 21;
const TRANSACTIONAL = 1 << 4;

/** Who writes a batch. With an id of -1, the broker does not look for repeats. */
export interface Author {
  producerId: bigint;
  epoch: number;
  isTransactional: boolean;
}

type Bytes = Buffer | string | null;

const NO_FIELDS: Bytes[] = [];

const zigZag = (value: number): number => ((value << 1) ^ (value >> 31)) >>> 0;
const varintSize = (value: number): number =>
  1 + Math.floor((31 - Math.clz32(zigZag(value) | 1)) / 7);
const fieldSize = (length: number): number => varintSize(length) + Math.max(0, length);

function writeVarint(into: Buffer, start: number, value: number): number {
  let at = start;
  let rest = zigZag(value);
  for (; rest > 127; rest >>>= 7) into[at++] = rest | 128;
  into[at] = rest;
  return at + 1;
}

function writeField(into: Buffer, start: number, bytes: Bytes, length = lengthOf(bytes)): number {
  const at = writeVarint(into, start, length);
  if (typeof bytes === 'string') into.write(bytes, at);
  else if (bytes) into.set(bytes, at);
  return at + Math.max(0, length);
}

function writeRecord(
  into: Buffer,
  start: number,
  { key, value, headers }: Message,
  index: number,
  keyLength: number,
  valueLength: number,
): number {
  const fields = headers ? Object.entries(headers).flat() : NO_FIELDS;
  let size =
    2 +
    varintSize(index) +
    fieldSize(keyLength) +
    fieldSize(valueLength) +
    varintSize(fields.length / 2);
  for (const field of fields) size += fieldSize(lengthOf(field));
  let at = writeVarint(into, start, size);
  into[at++] = 0; // attributes
  into[at++] = 0; // timestamp delta
  at = writeVarint(into, at, index);
  at = writeField(into, at, key, keyLength);
  at = writeField(into, at, value, valueLength);
  at = writeVarint(into, at, fields.length / 2);
  for (const field of fields) at = writeField(into, at, field);
  return at;
}

/** Messages for one partition, as batches that lack only their headers. */
export class RecordBatches {
  length = 0;
  readonly #room = new GrowingBuffer();
  #batches: { start: number; end: number; count: number }[] = [];

  static of(messages: readonly Message[]): RecordBatches {
    const batches = new RecordBatches();
    for (const message of messages) batches.push(message);
    return batches;
  }

  /** How many messages each batch holds. */
  get counts(): number[] {
    return this.#batches.map(({ count }) => count);
  }

  push(message: Message): void {
    const keyLength = lengthOf(message.key);
    const valueLength = lengthOf(message.value);
    const size = message.headers ? sizeOf(message) : RECORD_OVERHEAD + keyLength + valueLength;
    let batch = this.#batches.at(-1);
    if (!batch || batch.end + size - batch.start > BATCH_BYTES) {
      const start = batch?.end ?? 0;
      batch = { start, end: start + BATCH_HEADER_BYTES, count: 0 };
      this.#batches.push(batch);
    }
    const into = this.#room.holding(batch.end + size);
    batch.end = writeRecord(into, batch.end, message, batch.count++, keyLength, valueLength);
    this.length++;
  }

  /** One batch, ready to send. It is a view, which holds until the next `clear`. */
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
    this.#room.release();
    this.#batches = [];
    this.length = 0;
  }
}

/** The same batch with its records compressed, on a thread of Node's pool. */
export async function compressBatch(batch: Buffer): Promise<Buffer> {
  const records = await compressLz4(batch.subarray(BATCH_HEADER_BYTES));
  const small = Buffer.concat([batch.subarray(0, BATCH_HEADER_BYTES), records]);
  small.writeInt16BE(small.readInt16BE(ATTRIBUTES_AT) | LZ4, ATTRIBUTES_AT);
  return withChecksum(small);
}

function withChecksum(batch: Buffer): Buffer {
  batch.writeInt32BE(batch.length - LENGTH_AT - 4, LENGTH_AT);
  batch.writeUInt32BE(crc32c(batch.subarray(ATTRIBUTES_AT)), CHECKSUM_AT);
  return batch;
}
