import { EVENT_TYPES, type EventType } from '../events/event.js';
import { IdTable, NO_ID } from './id-table.js';

/** The tables that the ids of coded lines are numbered by. */
export class Ids {
  readonly customers = new IdTable();
  readonly orders = new IdTable();
  readonly items = new IdTable();
  readonly categories = new IdTable();
}

/** One line of an event, with codes for its ids. A single one is filled again and again. */
export class CodedLine {
  time = Number.NaN;
  quantity = Number.NaN;
  amount = Number.NaN;
  customer = NO_ID;
  order = NO_ID;
  item = NO_ID;
  category = NO_ID;
  /** An index of `EVENT_TYPES`. */
  kind = 0;
  promotion = false;
  /** Stands for the set of scopes that it passes; 0 for none. */
  scopes = 0;

  get type(): EventType {
    return EVENT_TYPES[this.kind];
  }
}

export const kindOf = (type: EventType): number => EVENT_TYPES.indexOf(type);
export const [PURCHASE, REFUND] = [kindOf('purchase'), kindOf('refund')];

export const LINE_BYTES = 48;
const FLOATS = LINE_BYTES / 8;
const INTS = LINE_BYTES / 4;
/** So few are copied sooner than a view of them is made. */
const FEW_LINES = 6;
/** Where the integers stand, after the three floats. */
const [CUSTOMER, ORDER, ITEM, CATEGORY, KIND, SCOPES] = [6, 7, 8, 9, 10, 11];

/** Coded lines, packed end to end. */
export class CodedLines {
  count = 0;
  #floats: Float64Array;
  #ints: Int32Array;

  constructor(public capacity: number) {
    this.#floats = new Float64Array(capacity * FLOATS);
    this.#ints = new Int32Array(this.#floats.buffer);
  }

  /** A view of the first `count` lines, to write them out or to read them in. */
  get bytes(): Uint8Array {
    return new Uint8Array(this.#floats.buffer, 0, this.count * LINE_BYTES);
  }

  growTo(capacity: number): void {
    const { bytes } = this;
    this.capacity = capacity;
    this.#floats = new Float64Array(capacity * FLOATS);
    this.#ints = new Int32Array(this.#floats.buffer);
    this.bytes.set(bytes);
  }

  /** There must be room. */
  push(line: CodedLine): void {
    const floats = this.#floats;
    const ints = this.#ints;
    const index = this.count++;
    floats[index * FLOATS] = line.time;
    floats[index * FLOATS + 1] = line.quantity;
    floats[index * FLOATS + 2] = line.amount;
    const at = index * INTS;
    ints[at + CUSTOMER] = line.customer;
    ints[at + ORDER] = line.order;
    ints[at + ITEM] = line.item;
    ints[at + CATEGORY] = line.category;
    ints[at + KIND] = 2 * line.kind + (line.promotion ? 1 : 0);
    ints[at + SCOPES] = line.scopes;
  }

  /** Any lines that this adds are yet to be `put`. */
  resize(count: number): void {
    if (count > this.capacity) this.growTo(Math.max(count, 2 * this.capacity));
    this.count = count;
  }

  put(index: number, from: CodedLines, fromIndex: number): void {
    const source = from.#ints;
    const ints = this.#ints;
    const start = fromIndex * INTS;
    const at = index * INTS;
    // As integers: a copy of a float need not keep the bits of a NaN.
    for (let i = 0; i < INTS; i += 4) {
      ints[at + i] = source[start + i];
      ints[at + i + 1] = source[start + i + 1];
      ints[at + i + 2] = source[start + i + 2];
      ints[at + i + 3] = source[start + i + 3];
    }
  }

  append(from: CodedLines, start: number, end: number): void {
    const at = this.count;
    this.resize(at + end - start);
    if (end - start > FEW_LINES)
      this.#ints.set(from.#ints.subarray(start * INTS, end * INTS), at * INTS);
    else for (let i = start; i < end; i++) this.put(at + i - start, from, i);
  }

  read(index: number, line: CodedLine): CodedLine {
    const floats = this.#floats;
    const ints = this.#ints;
    line.time = floats[index * FLOATS];
    line.quantity = floats[index * FLOATS + 1];
    line.amount = floats[index * FLOATS + 2];
    const at = index * INTS;
    line.customer = ints[at + CUSTOMER];
    line.order = ints[at + ORDER];
    line.item = ints[at + ITEM];
    line.category = ints[at + CATEGORY];
    line.kind = ints[at + KIND] >> 1;
    line.promotion = (ints[at + KIND] & 1) === 1;
    line.scopes = ints[at + SCOPES];
    return line;
  }

  customerAt(index: number): number {
    return this.#ints[index * INTS + CUSTOMER];
  }

  itemAt(index: number): number {
    return this.#ints[index * INTS + ITEM];
  }

  kindAt(index: number): number {
    return this.#ints[index * INTS + KIND] >> 1;
  }
}
