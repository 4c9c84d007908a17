import type { Type } from 'avsc';
import { copySpan, type Span } from './span.js';

const SLAB_BYTES = 1 << 16;
/** Up to this length, a loop is quicker than a call into Node. */
const SHORT_TEXT = 40;
const MOST_NAMES = 4_096;

const names = new Map<string, Span>();

/** `into` must have room for three bytes a character. Returns how many it took. */
export function writeUtf8(text: string, into: Buffer, at: number): number {
  if (text.length > SHORT_TEXT) return into.write(text, at);
  let bits = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    bits |= code;
    into[at + i] = code;
  }
  return bits < 128 ? text.length : into.write(text, at);
}

/**
 * Writes values one after another into a slab, so that few cost an allocation and none a copy.
 * `signed`, `double` and `text` are Avro's long, double and string. As a span it is the value so far,
 * which the next `begin` overwrites unless it is finished.
 */
export class ByteWriter implements Span {
  #slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
  #view = new DataView(this.#slab.buffer);
  #start = 0;
  #end = 0;

  /** Starts a value, behind room for a header that the caller fills in the end. */
  begin(headerBytes: number): this {
    this.#end = this.#start;
    this.#reserve(headerBytes);
    this.#end += headerBytes;
    return this;
  }

  finish(): Buffer {
    const bytes = this.#slab.subarray(this.#start, this.#end);
    this.#start = this.#end;
    return bytes;
  }

  get view(): DataView {
    return this.#view;
  }

  get start(): number {
    return this.#start;
  }

  get end(): number {
    return this.#end;
  }

  /** Of the value so far. */
  get length(): number {
    return this.#end - this.#start;
  }

  word(value: number): void {
    this.#reserve(4);
    this.#view.setInt32(this.#end, value, true);
    this.#end += 4;
  }

  time(time: number): void {
    this.#reserve(6);
    this.#view.setUint32(this.#end, time >>> 0, true);
    this.#view.setUint16(this.#end + 4, time / 2 ** 32, true);
    this.#end += 6;
  }

  raw(source: Uint8Array, start: number, end: number): void {
    this.#reserve(end - start);
    const slab = this.#slab;
    const shift = this.#end - start;
    for (let i = start; i < end; i++) slab[i + shift] = source[i];
    this.#end += end - start;
  }

  span(span: Span): void {
    this.#reserve(span.end - span.start);
    this.#end = copySpan(span, this.#view, this.#end);
  }

  list<Item>(items: readonly Item[], writeItem: (out: ByteWriter, item: Item) => void): void {
    this.unsigned(items.length);
    for (let i = 0; i < items.length; i++) writeItem(this, items[i]);
  }

  /** Any whole number from 0 up, 7 bits to a byte. */
  unsigned(value: number): void {
    if (value > 0x7fffffff) {
      this.#reserve(1);
      this.#slab[this.#end++] = (value % 128) | 128;
      this.unsigned(Math.floor(value / 128));
      return;
    }
    this.#reserve(5);
    const slab = this.#slab;
    let end = this.#end;
    let rest = value | 0;
    for (; rest > 127; rest >>>= 7) slab[end++] = rest | 128;
    slab[end] = rest;
    this.#end = end + 1;
  }

  /** Up to 2^52 either way. */
  signed(value: number): void {
    this.unsigned(value < 0 ? -2 * value - 1 : 2 * value);
  }

  double(value: number): void {
    this.#reserve(8);
    this.#view.setFloat64(this.#end, value, true);
    this.#end += 8;
  }

  text(text: string): void {
    const before = this.length;
    this.signed(text.length);
    const bytes = this.utf8(text);
    if (bytes === text.length) return;
    // Most text is ASCII, whose length in bytes need not be asked for first.
    this.#end = this.#start + before;
    this.signed(bytes);
    this.utf8(text);
  }

  /** As `text`, for one that many values share. */
  name(text: string): void {
    const known = names.get(text);
    if (known) {
      this.span(known);
      return;
    }
    const before = this.length;
    this.text(text);
    const { buffer } = new Uint8Array(this.#slab.subarray(this.#start + before, this.#end));
    if (names.size === MOST_NAMES) names.clear();
    names.set(text, { view: new DataView(buffer), start: 0, end: buffer.byteLength });
  }

  /** With no length before it. Returns that length. */
  utf8(text: string): number {
    this.#reserve(3 * text.length);
    const bytes = writeUtf8(text, this.#slab, this.#end);
    this.#end += bytes;
    return bytes;
  }

  avro(type: Type, value: unknown): void {
    let end = type.encode(value, this.#slab, this.#end);
    if (end < 0) {
      // A negative result is the number of bytes that did not fit.
      this.#reserve(this.#slab.length - this.#end - end);
      end = type.encode(value, this.#slab, this.#end);
    }
    this.#end = end;
  }

  #reserve(bytes: number): void {
    if (this.#end + bytes > this.#slab.length) this.#moveOn(bytes);
  }

  #moveOn(bytes: number): void {
    const begun = this.#end - this.#start;
    const slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * begun + bytes));
    this.#slab.copy(slab, 0, this.#start, this.#end);
    this.#slab = slab;
    this.#view = new DataView(slab.buffer);
    this.#start = 0;
    this.#end = begun;
  }
}
