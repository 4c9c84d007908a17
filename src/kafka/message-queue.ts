import { ByteReader } from '../base/byte-reader.js';
import type { FetchedMessage, Headers } from './message.js';

/** What a batch's records count from. */
export interface BatchBase {
  offset: number;
  timestamp: number;
  /** The broker's time then holds for them all. */
  isAppendTime: boolean;
}

interface Batch {
  records: ByteReader;
  base: BatchBase;
  left: number;
  reread: NonNullable<FetchedMessage['reread']>;
}

/** A header may have any name. V8 keeps an object with no prototype at all in a slower form. */
const NO_HEADERS = Object.freeze(Object.create(null));

const FROM_ZERO: BatchBase = { offset: 0, timestamp: 0, isAppendTime: false };

/** The messages of one fetch. They stay bytes until they are taken, so that objects die young. */
export class MessageQueue {
  /** The offset after these messages and any markers behind them. */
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

  /** The offset from which nothing has been taken. */
  get position(): number {
    return this.isEmpty ? this.end : this.#position;
  }

  add(records: ByteReader, base: BatchBase, count: number): void {
    const reread = (at: number): FetchedMessage =>
      readRecord(new ByteReader(records.bytes, at), base);
    this.#batches.push({ records, base, left: count, reread });
  }

  /** Takes messages until they come to so many bytes. */
  take(mostBytes = Number.POSITIVE_INFINITY): FetchedMessage[] {
    const messages: FetchedMessage[] = [];
    for (let bytes = 0; bytes < mostBytes && !this.isEmpty; ) {
      const batch = this.#batches[this.#current];
      const start = batch.records.position;
      const message = readRecord(batch.records, batch.base, batch.reread);
      if (--batch.left === 0) this.#current++;
      // A fetch starts with a whole batch, wherever in it the offset lies.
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
    // kafkajs cannot send a null header on, so it becomes an empty one.
    headers[reader.name()] = reader.varBytes() ?? '';
  }
  if (reader.position !== end || reader.remaining < 0)
    throw new RangeError(`the record at offset ${offset} is not as long as it says`);
  return { offset, timestamp, key, value, headers, reread, at };
}
