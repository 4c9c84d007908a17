import { ByteReader } from '../../../base/byte-reader.js';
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
}

/** Messages that were read where they lay. */
export interface Run {
  count: number;
  /** Makes objects of them after all. */
  messages(): FetchedMessage[];
}

/** Reads a value that lies before `end`, or returns false. */
type ValueReader = (from: ByteReader, end: number) => boolean;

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
    this.#batches.push({ records, base, left: count });
  }

  take(most = Number.POSITIVE_INFINITY): FetchedMessage[] {
    const messages: FetchedMessage[] = [];
    while (messages.length < most && !this.isEmpty) {
      const batch = this.#batches[this.#current];
      const message = readRecord(batch.records, batch.base);
      if (--batch.left === 0) this.#current++;
      // A fetch starts with a whole batch, wherever in it the offset lies.
      if (message.offset < this.#position) continue;
      this.#position = message.offset + 1;
      messages.push(message);
    }
    return messages;
  }

  /** Takes messages for as long as they have no headers and `read` takes their values. */
  takeInPlace(most: number, read: ValueReader): Run {
    const starts: [batch: Batch, position: number][] = [];
    let count = 0;
    for (let isOver = false; !isOver && !this.isEmpty; ) {
      const batch = this.#batches[this.#current];
      starts.push([{ ...batch }, batch.records.position]);
      while (count < most && batch.left > 0 && this.#readInPlace(batch, read)) count++;
      isOver = batch.left > 0;
      if (!isOver) this.#current++;
    }
    const messages = (): FetchedMessage[] => {
      const again = new MessageQueue(0);
      for (const [{ records, base, left }, position] of starts)
        again.add(new ByteReader(records.bytes, position), base, left);
      return again.take(count);
    };
    return { count, messages };
  }

  #readInPlace(batch: Batch, read: ValueReader): boolean {
    const { records } = batch;
    const start = records.position;
    const last = records.signed() + records.position - 1;
    records.skip(1); // attributes
    records.signed(); // timestamp
    const offset = batch.base.offset + records.signed();
    records.skip(Math.max(0, records.signed())); // key
    const length = records.signed();
    const isBare = length >= 0 && records.position + length === last && records.bytes[last] === 0;
    const isTaken = isBare && offset >= this.#position && read(records, last);
    records.position = isTaken ? last + 1 : start;
    if (!isTaken) return false;
    this.#position = offset + 1;
    batch.left--;
    return true;
  }
}

export function readRecord(reader: ByteReader, base = FROM_ZERO): FetchedMessage {
  const end = reader.signed() + reader.position;
  reader.skip(1); // attributes
  const delta = reader.signed();
  const timestamp = base.isAppendTime ? base.timestamp : base.timestamp + delta;
  const offset = base.offset + reader.signed();
  const key = reader.varBytes();
  const value = reader.varBytes();
  let headers: Headers | undefined;
  for (let left = reader.signed(); left > 0; left--) {
    headers ??= Object.create(null) as Headers;
    // kafkajs cannot send a null header on, so it becomes an empty one.
    headers[String(reader.varBytes())] = reader.varBytes() ?? '';
  }
  if (reader.position !== end || reader.remaining < 0)
    throw new RangeError(`the record at offset ${offset} is not as long as it says`);
  return { offset, timestamp, key, value, headers };
}
