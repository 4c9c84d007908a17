import { type Fingerprint, mix } from './hashing.js';

const FIRST_SLOTS = 1 << 10;
/** The fingerprint's two halves, and whether the slot is taken. */
const HEAD = 3;

/** A few integers for each of millions of fingerprints, where a `Map` would take ten times the room. */
export class KeyTable {
  /** An entry's fields start at its place here. Places hold until the next `add`. */
  cells: Int32Array;
  size = 0;
  readonly #stride: number;
  #slots = FIRST_SLOTS;

  constructor(fields: number) {
    this.#stride = HEAD + fields;
    this.cells = new Int32Array(FIRST_SLOTS * this.#stride);
  }

  /** -1 if it has none. */
  find({ hash, check }: Fingerprint): number {
    const at = this.#slotOf(hash, check);
    return this.cells[at + 2] === 0 ? -1 : at + HEAD;
  }

  /** As `find`, for pairs of a hash and a check. It first touches every slot, so that the cache misses overlap. */
  findAll(prints: Int32Array): Int32Array {
    const { cells } = this;
    const places = new Int32Array(prints.length / 2);
    for (let i = 0; i < places.length; i++)
      places[i] = cells[this.#firstSlotOf(prints[2 * i]) * this.#stride];
    for (let i = 0; i < places.length; i++) {
      const at = this.#slotOf(prints[2 * i], prints[2 * i + 1]);
      places[i] = cells[at + 2] === 0 ? -1 : at + HEAD;
    }
    return places;
  }

  /** The fields of a new entry are 0. */
  add({ hash, check }: Fingerprint): number {
    if (4 * this.size * this.#stride > 3 * this.cells.length) this.#grow();
    const at = this.#slotOf(hash, check);
    if (this.cells[at + 2] === 0) {
      this.cells[at] = hash;
      this.cells[at + 1] = check;
      this.cells[at + 2] = 1;
      this.size++;
    }
    return at + HEAD;
  }

  *entries(): Iterable<[key: Fingerprint, place: number]> {
    const { cells } = this;
    for (let at = 0; at < cells.length; at += this.#stride)
      if (cells[at + 2] === 1) yield [{ hash: cells[at], check: cells[at + 1] }, at + HEAD];
  }

  /** The size is mixed in, or copying one table into a smaller one would fill a few slots' runs. */
  #firstSlotOf(hash: number): number {
    return mix(hash + this.#slots) & (this.#slots - 1);
  }

  #slotOf(hash: number, check: number): number {
    const { cells } = this;
    for (let slot = this.#firstSlotOf(hash); ; slot = (slot + 1) & (this.#slots - 1)) {
      const at = slot * this.#stride;
      if (cells[at + 2] === 0 || (cells[at] === hash && cells[at + 1] === check)) return at;
    }
  }

  #grow(): void {
    const old = this.cells;
    this.cells = new Int32Array(2 * old.length);
    this.#slots *= 2;
    for (let at = 0; at < old.length; at += this.#stride) {
      if (old[at + 2] === 0) continue;
      const to = this.#slotOf(old[at], old[at + 1]);
      for (let i = 0; i < this.#stride; i++) this.cells[to + i] = old[at + i];
    }
  }
}
