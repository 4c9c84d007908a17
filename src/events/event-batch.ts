import { nameAt, textAt } from '../base/byte-reader.js';
import { writeUtf8 } from '../base/byte-writer.js';
import { type Fingerprint, fingerprintOf } from '../base/hashing.js';
import {
  EVENT_TYPES,
  type Event,
  type EventType,
  Line,
  type MergeStep,
  type OrderVersion,
  type ShopOrder,
} from './event.js';

/** The value of a text column for an event that lacks the field. */
export const ABSENT = -1;

/** The value of a time column for an event that lacks the field. */
export const NEVER = -1;

/** An event's type, as the column `types` holds it. */
export const typeCodeOf = (type: EventType): number => EVENT_TYPES.indexOf(type);

/** The values of the column `history`. A live event has 0. */
export const HISTORIC = 1;
export const ENDS_HISTORY = 2;

const LENGTH_BYTES = 2;

/** The bits of the column `flags`. CANCELLED, PARTIAL and CALL describe a version of an order. */
export const [REPLACES, ADDRESSED, UNPRICED] = [4, 8, 32];
const [CANCELLED, PARTIAL, CALL] = [1, 2, 16];

const ORDER = typeCodeOf('order');

/** The columns with one value per event. A text column holds offsets into `bytes`. */
export const TEXT_COLUMNS = [
  'customers',
  'ids',
  'orders',
  'currencies',
  'origins',
  'orderKeys',
] as const;
export const NUMBER_COLUMNS = [
  'types',
  'times',
  'history',
  'flags',
  'rows',
  'savedTimes',
  'updateTimes',
  'orderAmounts',
  'orderRefunds',
  'digests',
] as const;
export const LINE_COLUMNS = ['items', 'categories', 'quantities', 'amounts', 'promotions'] as const;

export type Column = Uint8Array | Int32Array | Float64Array;

function longer(column: Column, length: number): Column {
  const larger = new (column.constructor as new (length: number) => Column)(length);
  larger.set(column);
  return larger;
}

/**
 * A columnar batch of validated events. Every decoder fills one, and it is the engine's only input.
 * A text column holds offsets into `bytes`, where each string is a two-byte length and then UTF-8.
 */
export class EventBatch {
  count = 0;
  types = new Uint8Array(16);
  times = new Float64Array(16);
  customers = new Int32Array(16);
  ids = new Int32Array(16);
  orders = new Int32Array(16);
  currencies = new Int32Array(16);
  origins = new Int32Array(16);
  orderKeys = new Int32Array(16);
  /** Only `push` sets this column, because a run on files treats every event as history. */
  history = new Uint8Array(16);
  flags = new Uint8Array(16);
  /** How many rows of a file the event was built from. */
  rows = new Int32Array(16);
  /** For an order or a row of a customer table: when its file was saved. Otherwise `NEVER`. */
  savedTimes = new Float64Array(16);
  /** The next four columns are fields of an `OrderVersion`, and are unused for other events. */
  updateTimes = new Float64Array(16);
  orderAmounts = new Float64Array(16);
  orderRefunds = new Float64Array(16);
  digests = new Int32Array(16);
  /** The lines of event `i` are those from `lineStarts[i]` up to `lineStarts[i + 1]`. */
  lineStarts = new Int32Array(17);
  /** Fields that few events have, keyed by the event's index. */
  attributes = new Map<number, NonNullable<Event['attributes']>>();
  merges = new Map<number, MergeStep>();
  shopOrders = new Map<number, ShopOrder>();

  items = new Int32Array(16);
  categories = new Int32Array(16);
  /** Quantities and amounts are in ten-thousandths. */
  quantities = new Float64Array(16);
  amounts = new Float64Array(16);
  promotions = new Uint8Array(16);

  bytes = Buffer.allocUnsafeSlow(1_024);
  byteCount = 0;
  /** A cached view of `bytes`. `#viewed` detects that `bytes` has been reallocated. */
  #view = new DataView(this.bytes.buffer);
  #viewed = this.bytes;

  static of(events: readonly Event[]): EventBatch {
    const batch = new EventBatch();
    for (const event of events) batch.push(event);
    return batch;
  }

  /** Restores the methods of a batch that was cloned from another thread. */
  static revive(fields: EventBatch): EventBatch {
    return Object.assign(new EventBatch(), fields, { bytes: Buffer.from(fields.bytes.buffer) });
  }

  /** The buffers to transfer when the batch is posted to another thread. */
  get buffers(): ArrayBuffer[] {
    return Object.values(this).flatMap((field) =>
      ArrayBuffer.isView(field) ? (field.buffer as ArrayBuffer) : [],
    );
  }

  clear(): void {
    this.count = 0;
    this.byteCount = 0;
    if (this.attributes.size > 0) this.attributes.clear();
    if (this.merges.size > 0) this.merges.clear();
    if (this.shopOrders.size > 0) this.shopOrders.clear();
  }

  push(event: Event): void {
    const { type, time, customerId, id, orderId, lines, attributes, order, merge } = event;
    const index = this.count;
    if (merge) this.merges.set(index, merge);
    if (attributes) this.attributes.set(index, attributes);
    const customer = this.addText(customerId);
    this.addEvent(typeCodeOf(type), time, customer, this.addText(id), this.addText(orderId));
    this.currencies[index] = this.addText(event.currency);
    this.origins[index] = this.addText(event.origin);
    this.orderKeys[index] = this.addText(event.orderKey);
    this.rows[index] = event.rows ?? 1;
    this.savedTimes[index] = order?.exportedAt ?? event.savedAt ?? NEVER;
    this.flags[index] = (event.replaces ? REPLACES : 0) | (event.isAddressed ? ADDRESSED : 0);
    if (event.isUnpriced) this.flags[index] |= UNPRICED;
    if (event.historic) this.history[index] = event.endsHistory ? ENDS_HISTORY : HISTORIC;
    if (order) {
      this.flags[index] |= (order.isCancelled ? CANCELLED : 0) | (order.isPartial ? PARTIAL : 0);
      if (order.isCall) this.flags[index] |= CALL;
      if (event.shopOrder) this.shopOrders.set(index, event.shopOrder);
      this.updateTimes[index] = order.updatedAt;
      this.orderAmounts[index] = order.amount;
      this.orderRefunds[index] = order.refunded;
      this.digests[index] = order.digest;
    }
    for (const { itemId, category, quantity, amount, promotion } of lines)
      this.addLine(this.addText(itemId), this.addText(category), quantity, amount, promotion);
  }

  /**
   * Copies one event from another batch, except its origin, order key, history flag and
   * `ShopOrder`. Only runs on files use this, and they do not need those fields.
   */
  append(from: EventBatch, event: number): void {
    const index = this.count;
    const merge = from.mergeOf(event);
    const attributes = from.attributesOf(event);
    if (merge) this.merges.set(index, merge);
    if (attributes) this.attributes.set(index, attributes);
    this.addEvent(
      from.types[event],
      from.times[event],
      this.#copy(from, from.customers[event]),
      this.#copy(from, from.ids[event]),
      this.#copy(from, from.orders[event]),
    );
    this.currencies[index] = this.#copy(from, from.currencies[event]);
    this.flags[index] = from.flags[event];
    this.rows[index] = from.rows[event];
    this.savedTimes[index] = from.savedTimes[event];
    if (from.types[event] === ORDER) {
      this.updateTimes[index] = from.updateTimes[event];
      this.orderAmounts[index] = from.orderAmounts[event];
      this.orderRefunds[index] = from.orderRefunds[event];
      this.digests[index] = from.digests[event];
    }
    this.appendLines(from, event);
  }

  /** Appends the lines of an event in another batch to this batch's last event. */
  appendLines(from: EventBatch, index: number): void {
    for (let line = from.lineStarts[index]; line < from.lineStarts[index + 1]; line++) {
      this.addLine(
        this.#copy(from, from.items[line]),
        this.#copy(from, from.categories[line]),
        from.quantities[line],
        from.amounts[line],
        from.promotions[line] === 1,
      );
    }
  }

  /** Starts an event. The `addLine` calls that follow add its lines. */
  addEvent(type: number, time: number, customer: number, id: number, order: number): void {
    const index = this.count++;
    if (index === this.types.length) {
      this.#grow([...TEXT_COLUMNS, ...NUMBER_COLUMNS], 4 * index);
      this.#grow(['lineStarts'], 4 * index + 1);
    }
    this.types[index] = type;
    this.times[index] = time;
    this.customers[index] = customer;
    this.ids[index] = id;
    this.orders[index] = order;
    this.currencies[index] = this.origins[index] = this.orderKeys[index] = ABSENT;
    this.history[index] = this.flags[index] = 0;
    this.rows[index] = 1;
    this.savedTimes[index] = NEVER;
    this.lineStarts[index + 1] = this.lineStarts[index];
  }

  addLine(
    item: number,
    category: number,
    quantity: number,
    amount: number,
    promotion: boolean,
  ): void {
    const line = this.lineStarts[this.count]++;
    if (line === this.items.length) this.#grow(LINE_COLUMNS, 4 * line);
    this.items[line] = item;
    this.categories[line] = category;
    this.quantities[line] = quantity;
    this.amounts[line] = amount;
    this.promotions[line] = promotion ? 1 : 0;
  }

  /** Stores a string in `bytes`, and returns its offset. */
  addText(text: string | undefined): number {
    if (text === undefined) return ABSENT;
    const start = this.#reserve(3 * text.length);
    return this.#close(writeUtf8(text, this.bytes, start));
  }

  /** Like `addText`, for UTF-8 bytes, or for UTF-16 code units that are all ASCII. */
  addBytes(source: Uint8Array | Uint16Array, from: number, to: number): number {
    const shift = this.#reserve(to - from) - from;
    const { bytes } = this;
    for (let i = from; i < to; i++) bytes[i + shift] = source[i];
    return this.#close(to - from);
  }

  /** Like `addBytes`, but copies four bytes at a time. `source` needs three bytes after `to`. */
  addPadded(source: DataView, from: number, to: number): number {
    const shift = this.#reserve(to - from + 3) - from;
    if (this.#viewed !== this.bytes) {
      this.#viewed = this.bytes;
      this.#view = new DataView(this.bytes.buffer);
    }
    const view = this.#view;
    for (let i = from; i < to; i += 4) view.setInt32(i + shift, source.getInt32(i, true), true);
    return this.#close(to - from);
  }

  startOf(text: number): number {
    return text + LENGTH_BYTES;
  }

  endOf(text: number): number {
    return text + LENGTH_BYTES + (this.bytes[text] | (this.bytes[text + 1] << 8));
  }

  textAt(text: number): string | undefined {
    if (text === ABSENT) return undefined;
    return textAt(this.bytes, this.startOf(text), this.endOf(text));
  }

  /** Like `textAt`, but cached, for strings that many events share. */
  nameAt(text: number): string | undefined {
    if (text === ABSENT) return undefined;
    return nameAt(this.bytes, this.startOf(text), this.endOf(text));
  }

  printAt(text: number): Fingerprint {
    return fingerprintOf(this.bytes, this.startOf(text), this.endOf(text));
  }

  /** Whether the strings at two offsets are equal. */
  isSame(a: number, b: number): boolean {
    if (a === b || a === ABSENT || b === ABSENT) return a === b;
    const { bytes } = this;
    const length = this.endOf(a) - a;
    let same = 0;
    while (same < length && bytes[a + same] === bytes[b + same]) same++;
    return same === length;
  }

  has(event: number, flag: number): boolean {
    return (this.flags[event] & flag) !== 0;
  }

  mergeOf(event: number): MergeStep | undefined {
    return this.merges.size > 0 ? this.merges.get(event) : undefined;
  }

  shopOrderOf(event: number): ShopOrder | undefined {
    return this.shopOrders.size > 0 ? this.shopOrders.get(event) : undefined;
  }

  attributesOf(event: number): Event['attributes'] {
    return this.attributes.size > 0 ? this.attributes.get(event) : undefined;
  }

  savedTimeOf(event: number): number | undefined {
    return this.savedTimes[event] === NEVER ? undefined : this.savedTimes[event];
  }

  /** Undefined unless the event is an order. */
  versionOf(event: number): OrderVersion | undefined {
    if (this.types[event] !== ORDER) return undefined;
    return {
      updatedAt: this.updateTimes[event],
      isCancelled: this.has(event, CANCELLED),
      isPartial: this.has(event, PARTIAL),
      isCall: this.has(event, CALL) || undefined,
      refunded: this.orderRefunds[event],
      amount: this.orderAmounts[event],
      digest: this.digests[event],
      exportedAt: this.savedTimeOf(event),
    };
  }

  linesOf(event: number): Line[] {
    const first = this.lineStarts[event];
    const lines = new Array<Line>(this.lineStarts[event + 1] - first);
    for (let i = 0, line = first; i < lines.length; i++, line++) {
      lines[i] = new Line(
        this.textAt(this.items[line]),
        this.nameAt(this.categories[line]),
        this.quantities[line],
        this.amounts[line],
        this.promotions[line] === 1,
      );
    }
    return lines;
  }

  /** One event as an object. */
  event(index: number): Event {
    const order = this.versionOf(index);
    return {
      id: this.textAt(this.ids[index]),
      customerId: this.textAt(this.customers[index]),
      type: EVENT_TYPES[this.types[index]],
      time: this.times[index],
      orderId: this.textAt(this.orders[index]),
      lines: this.linesOf(index),
      attributes: this.attributesOf(index),
      currency: this.nameAt(this.currencies[index]),
      order,
      merge: this.mergeOf(index),
      savedAt: order ? undefined : this.savedTimeOf(index),
      origin: this.nameAt(this.origins[index]),
      orderKey: this.textAt(this.orderKeys[index]),
      shopOrder: this.shopOrderOf(index),
      isUnpriced: this.has(index, UNPRICED) || undefined,
      rows: this.rows[index] === 1 ? undefined : this.rows[index],
      replaces: this.has(index, REPLACES) || undefined,
      isAddressed: this.has(index, ADDRESSED) || undefined,
      historic: this.history[index] > 0 || undefined,
      endsHistory: this.history[index] === ENDS_HISTORY || undefined,
    };
  }

  #copy(from: EventBatch, text: number): number {
    return text === ABSENT
      ? ABSENT
      : this.addBytes(from.bytes, from.startOf(text), from.endOf(text));
  }

  /** Ensures room for a string of `length` bytes, and returns where to write them. */
  #reserve(length: number): number {
    const start = this.byteCount + LENGTH_BYTES;
    if (start + length > this.bytes.length) {
      const bytes = Buffer.allocUnsafeSlow(2 * (start + length));
      this.bytes.copy(bytes, 0, 0, this.byteCount);
      this.bytes = bytes;
    }
    return start;
  }

  #close(length: number): number {
    const place = this.byteCount;
    this.bytes[place] = length;
    this.bytes[place + 1] = length >> 8;
    this.byteCount = place + LENGTH_BYTES + length;
    return place;
  }

  #grow(names: readonly (keyof EventBatch)[], length: number): void {
    for (const name of names) Object.assign(this, { [name]: longer(this[name] as Column, length) });
  }
}
