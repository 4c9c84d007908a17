import { textAt } from '../base/byte-reader.js';
import { writeUtf8 } from '../base/byte-writer.js';
import { type Fingerprint, fingerprintOf } from '../base/hashing.js';
import { EVENT_TYPES, type Event, type EventType, type Line } from './event.js';

/** In the place of a text that the event does not have. */
export const ABSENT = -1;

/** An event's type, as the column `types` holds it. */
export const typeCodeOf = (type: EventType): number => EVENT_TYPES.indexOf(type);

/** In the column `history`, where news is 0. */
export const HISTORIC = 1;
export const ENDS_HISTORY = 2;

const LENGTH_BYTES = 2;

/** What a plain sale does not have. */
export type Details = Pick<Event, 'currency' | 'order' | 'formerOrderId' | 'merge' | 'savedAt'>;

type Column = Uint8Array | Int32Array | Float64Array;

function longer<Values extends Column>(column: Values, length: number): Values {
  const larger = new (column.constructor as new (length: number) => Values)(length);
  larger.set(column);
  return larger;
}

/**
 * Validated events, by column. Every reader fills one, and the engine takes nothing else. A text is
 * a place in `bytes`, where its length in two bytes stands before its UTF-8.
 */
export class EventBatch {
  count = 0;
  types = new Uint8Array(16);
  times = new Float64Array(16);
  customers = new Int32Array(16);
  ids = new Int32Array(16);
  orders = new Int32Array(16);
  /** Only `push` sets it: to a run on files, all is history. */
  history = new Uint8Array(16);
  /** The lines of event `i` are those from `lineStarts[i]` up to `lineStarts[i + 1]`. */
  lineStarts = new Int32Array(17);
  /** By event. Few have any. */
  attributes = new Map<number, NonNullable<Event['attributes']>>();
  details = new Map<number, Details>();

  items = new Int32Array(16);
  categories = new Int32Array(16);
  /** In ten-thousandths, as the amounts are. */
  quantities = new Float64Array(16);
  amounts = new Float64Array(16);
  promotions = new Uint8Array(16);

  bytes = Buffer.allocUnsafeSlow(1_024);
  byteCount = 0;
  /** A view of `bytes`, and which `bytes` that was. */
  #view = new DataView(this.bytes.buffer);
  #viewed = this.bytes;

  static of(events: readonly Event[]): EventBatch {
    const batch = new EventBatch();
    for (const event of events) batch.push(event);
    return batch;
  }

  /** A batch that has come from another thread, which leaves it only its fields. */
  static revive(fields: EventBatch): EventBatch {
    return Object.assign(new EventBatch(), fields, { bytes: Buffer.from(fields.bytes.buffer) });
  }

  /** What can be handed to another thread without a copy. */
  get buffers(): ArrayBuffer[] {
    return Object.values(this).flatMap((field) =>
      ArrayBuffer.isView(field) ? (field.buffer as ArrayBuffer) : [],
    );
  }

  clear(): void {
    this.count = 0;
    this.byteCount = 0;
    if (this.attributes.size > 0) this.attributes.clear();
    if (this.details.size > 0) this.details.clear();
  }

  /** Takes back plain events, to when there were so many, with so many bytes of text. */
  truncate(count: number, byteCount: number): void {
    this.count = count;
    this.byteCount = byteCount;
  }

  push(event: Event): void {
    const { type, time, customerId, id, orderId, lines, attributes, currency, order, merge } =
      event;
    const { formerOrderId, savedAt } = event;
    if (currency || order || merge)
      this.details.set(this.count, { currency, order, formerOrderId, merge, savedAt });
    else if (savedAt !== undefined) this.details.set(this.count, { savedAt });
    if (attributes) this.attributes.set(this.count, attributes);
    const customer = this.addText(customerId);
    this.addEvent(typeCodeOf(type), time, customer, this.addText(id), this.addText(orderId));
    if (event.historic) this.history[this.count - 1] = event.endsHistory ? ENDS_HISTORY : HISTORIC;
    for (const { itemId, category, quantity, amount, promotion } of lines)
      this.addLine(this.addText(itemId), this.addText(category), quantity, amount, promotion);
  }

  /** Copies one event of another batch. */
  append(from: EventBatch, index: number): void {
    const details = from.details.size > 0 ? from.details.get(index) : undefined;
    if (details) this.details.set(this.count, details);
    const attributes = from.attributes.size > 0 ? from.attributes.get(index) : undefined;
    if (attributes) this.attributes.set(this.count, attributes);
    this.addEvent(
      from.types[index],
      from.times[index],
      this.#copy(from, from.customers[index]),
      this.#copy(from, from.ids[index]),
      this.#copy(from, from.orders[index]),
    );
    this.appendLines(from, index);
  }

  /** Copies the lines of another batch's event to the last event. */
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

  /** Its lines are those that are added next. */
  addEvent(type: number, time: number, customer: number, id: number, order: number): void {
    const index = this.count++;
    if (index === this.types.length) this.#growEvents(4 * index);
    this.types[index] = type;
    this.times[index] = time;
    this.customers[index] = customer;
    this.ids[index] = id;
    this.orders[index] = order;
    this.history[index] = 0;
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
    if (line === this.items.length) this.#growLines(4 * line);
    this.items[line] = item;
    this.categories[line] = category;
    this.quantities[line] = quantity;
    this.amounts[line] = amount;
    this.promotions[line] = promotion ? 1 : 0;
  }

  /** Returns the text's place. */
  addText(text: string | undefined): number {
    if (text === undefined) return ABSENT;
    const start = this.#reserve(3 * text.length);
    return this.#close(writeUtf8(text, this.bytes, start));
  }

  /** As `addText`, of UTF-8, or of code units that are all ASCII. */
  addBytes(source: Uint8Array | Uint16Array, from: number, to: number): number {
    const shift = this.#reserve(to - from) - from;
    const { bytes } = this;
    for (let i = from; i < to; i++) bytes[i + shift] = source[i];
    return this.#close(to - from);
  }

  /** As `addBytes`, four at a time. The source must go on for three bytes past `to`. */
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

  printAt(text: number): Fingerprint {
    return fingerprintOf(this.bytes, this.startOf(text), this.endOf(text));
  }

  /** Whether two places hold the same text. */
  isSame(a: number, b: number): boolean {
    if (a === b || a === ABSENT || b === ABSENT) return a === b;
    const { bytes } = this;
    const length = this.endOf(a) - a;
    let same = 0;
    while (same < length && bytes[a + same] === bytes[b + same]) same++;
    return same === length;
  }

  /** One event as an object, for whoever is not in a hurry. */
  event(index: number): Event {
    const lines: Line[] = [];
    for (let line = this.lineStarts[index]; line < this.lineStarts[index + 1]; line++) {
      lines.push({
        itemId: this.textAt(this.items[line]),
        category: this.textAt(this.categories[line]),
        quantity: this.quantities[line],
        amount: this.amounts[line],
        promotion: this.promotions[line] === 1,
      });
    }
    return {
      id: this.textAt(this.ids[index]),
      customerId: this.textAt(this.customers[index]),
      type: EVENT_TYPES[this.types[index]],
      time: this.times[index],
      orderId: this.textAt(this.orders[index]),
      lines,
      attributes: this.attributes.get(index),
      currency: this.details.get(index)?.currency,
      order: this.details.get(index)?.order,
      formerOrderId: this.details.get(index)?.formerOrderId,
      merge: this.details.get(index)?.merge,
      savedAt: this.details.get(index)?.savedAt,
      historic: this.history[index] > 0 || undefined,
      endsHistory: this.history[index] === ENDS_HISTORY || undefined,
    };
  }

  #copy(from: EventBatch, text: number): number {
    return text === ABSENT
      ? ABSENT
      : this.addBytes(from.bytes, from.startOf(text), from.endOf(text));
  }

  /** Returns where the next text's bytes start. */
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

  #growEvents(length: number): void {
    this.types = longer(this.types, length);
    this.times = longer(this.times, length);
    this.customers = longer(this.customers, length);
    this.ids = longer(this.ids, length);
    this.orders = longer(this.orders, length);
    this.history = longer(this.history, length);
    this.lineStarts = longer(this.lineStarts, length + 1);
  }

  #growLines(length: number): void {
    this.items = longer(this.items, length);
    this.categories = longer(this.categories, length);
    this.quantities = longer(this.quantities, length);
    this.amounts = longer(this.amounts, length);
    this.promotions = longer(this.promotions, length);
  }
}
