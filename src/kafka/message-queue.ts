import { ByteReader } from '../base/byte-reader.js';
import type { FetchedMessage, Headers } from './message.js';

/** The base offset and timestamp to which a batch's records add their deltas. */
export interface BatchBase {
  offset: number;
  timestamp: number;
  /** Whether the topic uses LogAppendTime. Every record then has the batch's timestamp. */
  isAppendTime: boolean;
}

interface Batch {
  records: ByteReader;
  base: BatchBase;
  left: number;
  reread: NonNullable<FetchedMessage['reread']>;
}

/**
 * The prototype of header objects. It is empty, so a header may have any name, even `__proto__`.
 * `Object.create(null)` would do that too, but V8 stores such objects in a slower form.
 */
const NO_HEADERS = Object.freeze(Object.create(null));

const FROM_ZERO: BatchBase = { offset: 0, timestamp: 0, isAppendTime: false };

/**
 * The messages of one fetch. Each is decoded only when it is taken, so that its objects are
 * short-lived and cheap to garbage-collect.
 */
export class MessageQueue {
  /** The offset after these messages and any transaction markers that follow them. */
  end: number;
  #position: number;
  readonly #batches: Batch[] = [];
  #current = 0;

  constructor(from: number) {
    this.#position = from;
    this.end = from;
  }

  get isEmpty(): boolean {
    return this.#current === this.#batches.length;
  }

  /** The next offset to take. */
  get position(): number {
    return this.isEmpty ? this.end : this.#position;
  }

  add(records: ByteReader, base: BatchBase, count: number): void {
    const reread = (at: number): FetchedMessage =>
      readRecord(new ByteReader(records.bytes, at), base);
    this.#batches.push({ records, base, left: count, reread });
  }

  /** Takes messages until their encoded size reaches `maxBytes`, or the queue is empty. */
  take(maxBytes = Number.POSITIVE_INFINITY): FetchedMessage[] {
    const messages: FetchedMessage[] = [];
    for (let bytes = 0; bytes < maxBytes && !this.isEmpty; ) {
      const batch = this.#batches[this.#current];
      const start = batch.records.position;
      const message = readRecord(batch.records, batch.base, batch.reread);
      if (--batch.left === 0) this.#current++;
      // The broker returns whole batches, so the first may start before the requested offset.
      if (message.offset < this.#position) continue;
      this.#position = message.offset + 1;
      messages.push(message);
      bytes += batch.records.position - start;
    }
    return messages;
  }
}

export function readRecord(
  reader: ByteReader,
  base = FROM_ZERO,
  reread?: FetchedMessage['reread'],
): FetchedMessage {
  const at = reader.position;
  const end = reader.signed() + reader.position;
  reader.skip(1); // attributes
  const delta = reader.signed();
  const timestamp = base.isAppendTime ? base.timestamp : base.timestamp + delta;
  const offset = base.offset + reader.signed();
  const key = reader.varBytes();
  const value = reader.varBytes();
  let headers: Headers | undefined;
  for (let left = reader.signed(); left > 0; left--) {
    headers ??= Object.create(NO_HEADERS) as Headers;
    // kafkajs cannot produce a null header value, so null becomes an empty string.
    headers[reader.name()] = reader.varBytes() ?? '';
  }
  if (reader.position !== end || reader.remaining < 0)
    throw new RangeError(`the record at offset ${offset} does not match its length field`);
  return { offset, timestamp, key, value, headers, reread, at };
}
