import type { Type } from 'avsc';
import { copySpan, type Span } from './span.js';
import { putSigned, putUnsigned, VARINT_BYTES } from './varint.js';

const SLAB_BYTES = 1 << 16;
/** Up to this length, a JavaScript loop is faster than `Buffer.write`. */
const SHORT_TEXT = 40;

/** Returns the number of bytes written. `into` must have room for three bytes per character. */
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
 * A pre-encoded byte sequence that many values share, stored so as to copy four bytes at a time.
 */
export interface Phrase {
  words: Int32Array;
  length: number;
}

/** Copies a phrase, and returns its end position. `into` needs three spare bytes after that. */
export function putPhrase(into: DataView, at: number, { words, length }: Phrase): number {
  for (let i = 0; i < words.length; i++) into.setInt32(at + 4 * i, words[i], true);
  return at + length;
}

/**
 * Encodes values one after another into a shared slab, so that most values need no allocation or
 * copy. `signed`, `double` and `text` write Avro's long, double and string.
 *
 * The writer is also a `Span` over the current value. The next `begin` overwrites that value,
 * unless `finish` was called.
 */
export class ByteWriter implements Span {
  bytes: Buffer;
  view: DataView;
  start = 0;
  end = 0;

  constructor(private readonly slabBytes = SLAB_BYTES) {
    this.bytes = Buffer.allocUnsafeSlow(slabBytes);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Starts a value, and reserves space for a header that the caller fills in afterwards. */
  begin(headerBytes: number): this {
    this.end = this.start;
    this.end = this.reserve(headerBytes) + headerBytes;
    return this;
  }

  finish(): Buffer {
    const bytes = this.bytes.subarray(this.start, this.end);
    this.start = this.end;
    return bytes;
  }

  /** Ends the current value, and returns a copy of it. */
  toPhrase(): Phrase {
    const { length } = this;
    this.word(0);
    const wordAt = (_: unknown, i: number): number => this.view.getInt32(this.start + 4 * i, true);
    return { words: Int32Array.from({ length: Math.ceil(length / 4) }, wordAt), length };
  }

  /** The length of the current value. */
  get length(): number {
    return this.end - this.start;
  }

  /**
   * Ensures room for `length` more bytes, and returns the position to write them at. The caller
   * fills `bytes` and then sets `end`. This call may replace `bytes` and `view`.
   */
  reserve(length: number): number {
    if (this.end + length > this.bytes.length) this.#startNewSlab(length);
    return this.end;
  }

  word(value: number): void {
    const at = this.reserve(4);
    this.view.setInt32(at, value, true);
    this.end = at + 4;
  }

  time(time: number): void {
    const at = this.reserve(6);
    this.view.setUint32(at, time >>> 0, true);
    this.view.setUint16(at + 4, time / 2 ** 32, true);
    this.end = at + 6;
  }

  raw(source: Uint8Array, start: number, end: number): void {
    const shift = this.reserve(end - start) - start;
    const { bytes } = this;
    for (let i = start; i < end; i++) bytes[i + shift] = source[i];
    this.end = end + shift;
  }

  span(span: Span): void {
    const at = this.reserve(span.end - span.start);
    this.end = copySpan(span, this.view, at);
  }

  list<Item>(items: readonly Item[], writeItem: (out: ByteWriter, item: Item) => void): void {
    this.unsigned(items.length);
    for (let i = 0; i < items.length; i++) writeItem(this, items[i]);
  }

  unsigned(value: number): void {
    const at = this.reserve(VARINT_BYTES);
    this.end = putUnsigned(this.bytes, at, value);
  }

  signed(value: number): void {
    const at = this.reserve(VARINT_BYTES);
    this.end = putSigned(this.bytes, at, value);
  }

  double(value: number): void {
    const at = this.reserve(8);
    this.view.setFloat64(at, value, true);
    this.end = at + 8;
  }

  text(text: string): void {
    const start = this.reserve(VARINT_BYTES + 3 * text.length);
    const { bytes } = this;
    // Assume ASCII, whose byte length is known, and rewrite the string if that was wrong.
    let at = putUnsigned(bytes, start, 2 * text.length);
    const length = writeUtf8(text, bytes, at);
    if (length !== text.length) {
      at = putUnsigned(bytes, start, 2 * length);
      bytes.write(text, at);
    }
    this.end = at + length;
  }

  /** Writes a string with no length prefix. */
  utf8(text: string): void {
    const at = this.reserve(3 * text.length);
    this.end = at + writeUtf8(text, this.bytes, at);
  }

  avro(type: Type, value: unknown): void {
    let end = type.encode(value, this.bytes, this.end);
    if (end < 0) {
      // A negative result is the number of bytes that did not fit.
      this.reserve(this.bytes.length - this.end - end);
      end = type.encode(value, this.bytes, this.end);
    }
    this.end = end;
  }

  #startNewSlab(length: number): void {
    const begun = this.end - this.start;
    const slab = Buffer.allocUnsafeSlow(Math.max(this.slabBytes, 2 * begun + length));
    this.bytes.copy(slab, 0, this.start, this.end);
    this.bytes = slab;
    this.view = new DataView(slab.buffer);
    this.start = 0;
    this.end = begun;
  }
}
