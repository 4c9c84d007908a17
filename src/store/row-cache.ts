// The rows that were written last, as bytes in one ring. Decoded rows would take five times the
// memory, and the garbage collector would walk them all. A row is never changed or evicted: a new
// version is appended, and the old one is overwritten when the ring comes round.

import { ByteReader } from '../base/byte-reader.js';
import { hashText } from '../base/hashing.js';

/** The length of the key. A value says itself where it ends. */
const HEADER_BYTES = 4;
/** A bucket is four slots, each a hash and a place in the ring: one line of the processor's cache. */
const BUCKET = 8;
const BYTES_PER_BUCKET = 1_024;
/** A Buffer ends at 4 GB. */
const MAX_BYTES = 2 ** 32 - 1;
const NOWHERE = Number.NEGATIVE_INFINITY;

export class RowCache {
  readonly #ring: Buffer;
  readonly #view: DataView;
  readonly #slots: Float64Array;
  /** How many bytes have ever gone into the ring. A place is a value of this. */
  #end = 0;

  /** The system lends the ring's memory only as it is filled. */
  constructor(bytes: number) {
    const buckets = Math.ceil(Math.min(bytes, MAX_BYTES) / BYTES_PER_BUCKET);
    this.#slots = new Float64Array(BUCKET * buckets).fill(NOWHERE);
    this.#ring = Buffer.allocUnsafeSlow(buckets * (BYTES_PER_BUCKET - 8 * BUCKET));
    this.#view = new DataView(this.#ring.buffer);
  }

  /** A reader at the start of the value. It holds until the next `set`. */
  get(key: string): ByteReader | undefined {
    const hash = hashText(key);
    const slot = this.#slotFor(hash);
    const place = this.#slots[slot + 1];
    if (this.#slots[slot] !== hash || place < this.#end - this.#ring.length) return undefined;
    const view = this.#view;
    const at = (place % this.#ring.length) + HEADER_BYTES;
    if (view.getUint32(at - HEADER_BYTES, true) !== key.length) return undefined;
    for (let i = 0; i < key.length; i++)
      if (view.getUint16(at + 2 * i, true) !== key.charCodeAt(i)) return undefined;
    return new ByteReader(this.#ring, at + 2 * key.length);
  }

  set(key: string, value: Buffer): void {
    const { length } = this.#ring;
    const size = HEADER_BYTES + 2 * key.length + value.length;
    if (size > length) {
      this.delete(key);
      return;
    }
    let at = this.#end % length;
    if (at + size > length) {
      this.#end += length - at;
      at = 0;
    }
    const hash = hashText(key);
    const slot = this.#slotFor(hash);
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = this.#end;
    this.#end += size;
    const view = this.#view;
    view.setUint32(at, key.length, true);
    at += HEADER_BYTES;
    for (let i = 0; i < key.length; i++) view.setUint16(at + 2 * i, key.charCodeAt(i), true);
    this.#ring.set(value, at + 2 * key.length);
  }

  delete(key: string): void {
    const hash = hashText(key);
    const slot = this.#slotFor(hash);
    if (this.#slots[slot] === hash) this.#slots[slot + 1] = NOWHERE;
  }

  /** The slot that has this hash, or else its bucket's oldest. So no key is ever in two. */
  #slotFor(hash: number): number {
    const slots = this.#slots;
    const first = BUCKET * Math.floor((hash * (slots.length / BUCKET)) / 2 ** 32);
    let oldest = first;
    for (let slot = first; slot < first + BUCKET; slot += 2) {
      if (slots[slot] === hash) return slot;
      if (slots[slot + 1] < slots[oldest + 1]) oldest = slot;
    }
    return oldest;
  }
}
