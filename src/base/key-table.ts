import { type Fingerprint, mix } from './hashing.js';

const FIRST_SLOTS = 1 << 10;
/** The cells before a slot's fields: the fingerprint's two halves, and an "occupied" flag. */
const HEAD = 3;

/**
 * An open-addressing hash table from fingerprints to a few integer fields. It is for millions of
 * entries, where a `Map` would take ten times the memory.
 */
export class KeyTable {
  /**
   * `find` and `add` return the index of an entry's first field in this array. An index is valid
   * until the next `add`.
   */
  cells: Int32Array;
  size = 0;
  readonly #stride: number;
  #slots = FIRST_SLOTS;

  constructor(fields: number) {
    this.#stride = HEAD + fields;
    this.cells = new Int32Array(FIRST_SLOTS * this.#stride);
  }

  /** The entry's index in `cells`, or -1 if the key is absent. */
  find({ hash, check }: Fingerprint): number {
    const at = this.#slotOf(hash, check);
    return this.cells[at + 2] === 0 ? -1 : at + HEAD;
  }

  /**
   * A batched `find` over (hash, check) pairs. It first prefetches every slot, so that the CPU
   * cache misses overlap.
   */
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

  /** Finds or inserts an entry, and returns its index in `cells`. A new entry's fields are 0. */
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

  /**
   * The table's size is mixed into the hash. Otherwise, copying a table into a smaller one in slot
   * order would cluster the keys into long probe sequences.
   */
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
