// An arena: rows stored as bytes in one buffer, with a hash table over them. As objects they would
// take five times the memory, and the garbage collector would walk them all. A new version of a row
// is appended, so that the committed one stays readable until the next commit. `compact` reclaims
// the old versions. A "place" is an entry's byte offset in the buffer.
import { Fault } from '../base/errors.js';
import { isHistoryTable, type RowKey } from '../customers/row-key.js';

/** The byte offsets of an entry's header fields. The key and the value follow the header. */
const FIELDS = { hash: 0, valueLength: 4, previous: 8, keyLength: 12, flags: 14 };
const HEADER_BYTES = 15;
const TOMBSTONE = -1;

/** The null place: no entry starts at offset 0. */
export const NOWHERE = 0;

export const FLAGS = {
  /** A later version has replaced this one. */
  replaced: 1,
  uncommitted: 2,
  /** This version is dirty: the disk does not have it. */
  unwritten: 4,
  /** The checksum has not been computed yet. */
  unsealed: 8,
  /** The row is in a history table, and has not been read since the last compaction. */
  idle: 16,
};

/** Node 26's Maglev compiler misreads buffers of 2 GiB or more. */
const MAX_BUFFER_BYTES = 2 ** 31 - 1;
/** This leaves headroom for a commit that exceeds the capacity. */
const MAX_CAPACITY = 1.75 * 2 ** 30;
const FIRST_SLOTS = 256;
/** Allocating a large buffer starts a full garbage collection, which a few rows are not worth. */
const FIRST_BYTES = 2 ** 21;

export class RowSlab {
  readonly capacity: number;
  bytes: Buffer;
  view: DataView;
  /** Where the next entry goes. */
  end = 1;
  /** How many bytes the replaced entries take. */
  garbage = 0;
  /** A sink for `prefetch`'s reads, because V8 eliminates a read whose result is unused. */
  prefetched = 0;
  /**
   * An open-addressing table of (hash, place) pairs. A hash's high bits choose its slot, so the
   * slots are nearly in hash order.
   */
  #slots = new Uint32Array(2 * FIRST_SLOTS);
  #shift = Math.clz32(FIRST_SLOTS - 1);
  #count = 0;

  constructor(capacity: number) {
    this.capacity = Math.ceil(Math.min(capacity, MAX_CAPACITY));
    this.bytes = Buffer.allocUnsafeSlow(Math.min(this.capacity, FIRST_BYTES));
    this.view = new DataView(this.bytes.buffer);
  }

  find(key: RowKey): number {
    return this.#slots[this.#slotOf(key) + 1];
  }

  /**
   * Loads rows into the CPU cache. Each lookup misses the cache twice, and batching overlaps those
   * misses.
   */
  prefetch(hashes: Uint32Array, from: number, to: number): void {
    const { bytes } = this;
    const slots = this.#slots;
    const shift = this.#shift;
    const last = bytes.length - 1;
    let seen = 0;
    for (let i = from; i < to; i++) seen ^= slots[2 * (hashes[i] >>> shift)];
    for (let i = from; i < to; i++) {
      let slot = 2 * (hashes[i] >>> shift);
      if (slots[slot] !== hashes[i]) slot = (slot + 2) & (slots.length - 1);
      const place = slots[slot + 1];
      seen ^= bytes[place] ^ bytes[Math.min(last, place + 64)] ^ bytes[Math.min(last, place + 128)];
    }
    this.prefetched = seen;
  }

  /**
   * Appends a version of a row, with space for its value, or a tombstone if `valueLength` is null.
   * Returns its place.
   */
  append(key: RowKey, valueLength: number | null, flags: number): number {
    if (8 * this.#count > 3 * this.#slots.length) this.#index(2 * this.#slots.length);
    const place = this.end;
    this.end += HEADER_BYTES + key.length + (valueLength ?? 0);
    if (this.end > this.bytes.length) this.#grow(place);
    const slot = this.#slotOf(key);
    const before = this.#slots[slot + 1];
    const { bytes } = this;
    if (before === NOWHERE) this.#count++;
    else {
      bytes[before + FIELDS.flags] |= FLAGS.replaced;
      this.garbage += this.after(before) - before;
    }
    this.#slots[slot] = key.hash;
    this.#slots[slot + 1] = place;
    const { view } = this;
    view.setUint32(place + FIELDS.hash, key.hash, true);
    view.setInt32(place + FIELDS.valueLength, valueLength ?? TOMBSTONE, true);
    view.setUint32(place + FIELDS.previous, this.committedOf(before), true);
    view.setUint16(place + FIELDS.keyLength, key.length, true);
    bytes[place + FIELDS.flags] = flags | (isHistoryTable(key.bytes[0]) ? FLAGS.idle : 0);
    for (let i = 0; i < key.length; i++) bytes[place + HEADER_BYTES + i] = key.bytes[i];
    return place;
  }

  /**
   * The place of the last committed version of the row at `place`, or `NOWHERE` if it is not in
   * memory.
   */
  committedOf(place: number): number {
    if (place === NOWHERE || !this.has(place, FLAGS.uncommitted)) return place;
    return this.view.getUint32(place + FIELDS.previous, true);
  }

  has(place: number, flags: number): boolean {
    return (this.bytes[place + FIELDS.flags] & flags) !== 0;
  }

  unset(place: number, flags: number): void {
    this.bytes[place + FIELDS.flags] &= ~flags;
  }

  isTombstone(place: number): boolean {
    return this.view.getInt32(place + FIELDS.valueLength, true) === TOMBSTONE;
  }

  keyAt(place: number): number {
    return place + HEADER_BYTES;
  }

  valueAt(place: number): number {
    return place + HEADER_BYTES + this.view.getUint16(place + FIELDS.keyLength, true);
  }

  /** Where the entry ends, and the next one starts. */
  after(place: number): number {
    return this.valueAt(place) + Math.max(0, this.view.getInt32(place + FIELDS.valueLength, true));
  }

  /** The places of the rows with hashes from `from` up to `to`, nearly in hash order. */
  between(from: number, to: number): number[] {
    const slots = this.#slots;
    const places: number[] = [];
    const first = 2 * (from >>> this.#shift);
    const last = 2 * ((to - 1) >>> this.#shift);
    for (let slot = first; slot < first + slots.length; slot += 2) {
      const at = slot & (slots.length - 1);
      if (slots[at + 1] === NOWHERE) {
        if (slot > last) break;
      } else if (slots[at] >= from && slots[at] < to) places.push(slots[at + 1]);
    }
    return places;
  }

  /** The approximate width of a hash range that holds this many rows. */
  spanOf(rows: number): number {
    return Math.ceil((2 ** 32 * rows) / Math.max(rows, this.#count));
  }

  /**
   * Removes old versions, and evicts the oldest clean rows until at most `keptBytes` remain. Idle
   * clean rows are always evicted. Every place changes, so nothing may be uncommitted. Returns
   * whether it evicted a row that is not in a history table.
   */
  compact(keptBytes: number): boolean {
    const { bytes, end } = this;
    let excess = end - this.garbage - keptBytes;
    let hasEvicted = false;
    let [to, runStart] = [1, 1];
    // Moved entries are re-indexed in batches, so that the cache misses overlap.
    const moved = new Uint32Array(2 * 1_024);
    let noted = 0;
    this.#slots.fill(0);
    this.#count = 0;
    for (let place = 1, next = 1; place < end; place = next) {
      next = this.after(place);
      if (!this.has(place, FLAGS.replaced)) {
        const isTombstone = this.isTombstone(place);
        const isHistory = isHistoryTable(bytes[this.keyAt(place)]);
        const isWanted = excess <= 0 && !isTombstone && !this.has(place, FLAGS.idle);
        if (isWanted || this.has(place, FLAGS.unwritten)) {
          if (isHistory) bytes[place + FIELDS.flags] |= FLAGS.idle;
          moved[noted++] = this.view.getUint32(place + FIELDS.hash, true);
          moved[noted++] = to + place - runStart;
          if (noted < moved.length) continue;
          this.#insertAll(moved, noted);
          noted = 0;
          continue;
        }
        excess -= next - place;
        hasEvicted ||= !isTombstone && !isHistory;
      }
      if (to < runStart && runStart < place) bytes.copyWithin(to, runStart, place);
      to += place - runStart;
      runStart = next;
    }
    this.#insertAll(moved, noted);
    bytes.copyWithin(to, runStart, end);
    this.end = to + end - runStart;
    this.garbage = 0;
    return hasEvicted;
  }

  /** The slot that holds the key, or else the empty one where it would go. */
  #slotOf(key: RowKey): number {
    const slots = this.#slots;
    const { hash } = key;
    let slot = 2 * (hash >>> this.#shift);
    while (
      slots[slot + 1] !== NOWHERE &&
      (slots[slot] !== hash || !this.#isAt(slots[slot + 1], key))
    )
      slot = (slot + 2) & (slots.length - 1);
    return slot;
  }

  #isAt(place: number, key: RowKey): boolean {
    const { bytes } = this;
    const start = this.keyAt(place);
    if (this.valueAt(place) - start !== key.length) return false;
    let same = 0;
    while (same < key.length && bytes[start + same] === key.bytes[same]) same++;
    return same === key.length;
  }

  /** Inserts (hash, place) pairs, skipping those whose place is `NOWHERE`. */
  #insertAll(pairs: Uint32Array, length: number): void {
    const slots = this.#slots;
    for (let i = 0; i < length; i += 2) {
      if (pairs[i + 1] === NOWHERE) continue;
      let slot = 2 * (pairs[i] >>> this.#shift);
      while (slots[slot + 1] !== NOWHERE) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = pairs[i];
      slots[slot + 1] = pairs[i + 1];
      this.#count++;
    }
  }

  #index(length: number): void {
    const old = this.#slots;
    this.#slots = new Uint32Array(length);
    this.#shift = Math.clz32(length / 2 - 1);
    this.#count = 0;
    this.#insertAll(old, old.length);
  }

  #grow(filled: number): void {
    if (this.end > MAX_BUFFER_BYTES)
      throw new Fault(
        'One commit has changed more rows than fit in the 2 GiB that a partition may use.',
      );
    // The OS commits the pages lazily, as they are first written.
    const length = Math.max(this.capacity, Math.ceil(1.25 * this.end));
    const bytes = Buffer.allocUnsafeSlow(Math.min(MAX_BUFFER_BYTES, length));
    this.bytes.copy(bytes, 0, 0, filled);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
