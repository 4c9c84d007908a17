import { ByteReader, textAt } from '../base/byte-reader.js';
import { hashUtf8 } from '../base/hashing.js';
import { copySpan, type Span } from '../base/span.js';
import { hexOf, ID_AT, isHistoryTable, RowKey, type Rows, TABLES } from '../customers/row-key.js';
import type { Change, Disk } from './disk.js';
import { checkRecord, FORMAT, FRAME_BYTES, sealSpan } from './record-format.js';
import { FLAGS, NOWHERE, RowSlab } from './row-slab.js';

export const HASHES = 2 ** 32;

/**
 * Fractions of the slab's capacity. Above `FULL`, rows are evicted until at most `KEPT` remains.
 */
const [FULL, KEPT] = [0.9, 0.65];
/** The slab is compacted once this fraction of it is old versions. */
const GARBAGE = 0.2;
const MIN_GARBAGE_BYTES = 8 * 2 ** 20;
const WARM_ROWS = 4_096;
const CHANGED = FLAGS.uncommitted | FLAGS.unwritten | FLAGS.unsealed;
const CUSTOMERS = String.fromCharCode(TABLES.customers);

/** Rows that also support a scan over the customers' hot rows. */
export interface RowView extends Rows {
  /**
   * Visits the customers whose hashes are from `from` up to `to`. All visits happen in one turn of
   * the event loop.
   */
  scan(from: number, to: number, visit: (id: string, row: ByteReader) => void): Promise<void>;
}

/**
 * A partition's rows: a write-back cache in memory, over a disk that may lag behind. The runtime
 * commits the changed rows, and decides when to flush them to the disk.
 */
export class RowStore implements RowView {
  /**
   * Whether every row outside the history tables is in memory, so that a cache miss needs no disk
   * read.
   */
  isWhole = true;
  /** Whether the disk lacks a committed change. */
  isAhead = false;
  /** A read-only view of the rows as last committed, ignoring later changes. */
  readonly committed: RowView = {
    get: (key) => this.#get(key, true),
    scan: (from, to, visit) => this.#scan(from, to, visit, true),
    put: () => {
      throw new Error('Committed rows cannot be changed.');
    },
  };
  readonly #slab: RowSlab;
  readonly #key = new RowKey();
  #committedEnd = 1;
  #compactions = 0;
  #lookups = { hits: 0, misses: 0 };
  #changedBytes = 0;
  /** About how many bytes of idle rows have been written to the disk since the last compaction. */
  #evictable = 0;
  /** While this is false, no row of a history table can exist only on the disk. */
  #hasUsedDisk = false;

  /** Unless the disk is empty, call `warm` before using the store. */
  constructor(
    private readonly disk: Disk,
    cacheBytes: number,
  ) {
    this.#slab = new RowSlab(cacheBytes);
  }

  /** About how many bytes the next commit will hold. */
  get changedBytes(): number {
    return this.#changedBytes;
  }

  /** Whether the rows must be flushed to the disk before `tidy` can free enough memory. */
  get isFull(): boolean {
    const { end, garbage, capacity } = this.#slab;
    return end > FULL * capacity && end - garbage > KEPT * capacity;
  }

  /** Reads the disk's rows under these prefixes into memory, as far as they fit. */
  async warm(prefixes: readonly string[]): Promise<void> {
    const slab = this.#slab;
    this.isWhole = false;
    this.#hasUsedDisk = true;
    for (const prefix of prefixes) {
      for (let after: string | undefined, isOver = false; !isOver; ) {
        const rows = await this.disk.scan({ prefix, after, limit: WARM_ROWS });
        for (const [key, record] of rows) {
          if (slab.end > KEPT * slab.capacity) return;
          checkRecord(key, record, 'A stored record');
          this.#load(this.#key.of(key), record, 0);
        }
        after = rows.at(-1)?.[0];
        isOver = rows.length < WARM_ROWS;
      }
    }
    this.isWhole = true;
  }

  /**
   * Loads a record that is already committed, as from the changelog. The caller has verified it.
   */
  restore(key: Buffer, record: Buffer | null): void {
    this.#load(this.#key.of(key), record, FLAGS.unwritten);
    this.isAhead = true;
  }

  get(key: RowKey): ByteReader | undefined {
    return this.#get(key, false);
  }

  /** Prefetches into the CPU cache the rows with these hashes, which are about to be read. */
  expect(hashes: Uint32Array, from: number, to: number): void {
    this.#slab.prefetch(hashes, from, to);
  }

  put(key: RowKey, body: Span | null): void {
    const slab = this.#slab;
    const place = slab.append(key, body && FRAME_BYTES + body.end - body.start, CHANGED);
    this.#changedBytes += slab.end - place;
    if (!body) return;
    slab.bytes[slab.valueAt(place)] = FORMAT;
    copySpan(body, slab.view, slab.valueAt(place) + FRAME_BYTES);
  }

  scan(from: number, to: number, visit: (id: string, row: ByteReader) => void): Promise<void> {
    return this.#scan(from, to, visit, false);
  }

  /** The committed keys of one table. This scans all of memory, so it is meant for startup. */
  async keysOf(table: number): Promise<string[]> {
    const slab = this.#slab;
    const stored = this.isWhole ? [] : await this.disk.scan({ prefix: String.fromCharCode(table) });
    const keys = new Set(stored.map(([key]) => key));
    for (const place of slab.between(0, HASHES))
      if (slab.bytes[slab.keyAt(place)] === table)
        keys.add(textAt(slab.bytes, slab.keyAt(place), slab.valueAt(place)));
    return [...keys].filter((key) => this.committed.get(this.#key.of(key)));
  }

  /**
   * Each row that has changed since the last commit, once. The buffers are views, valid until
   * `tidy`.
   */
  changes(): Change[] {
    return this.#changed().map((place) => this.#changeAt(place));
  }

  /** Like `changes`, but without allocating. The spans are reused, so `visit` must copy them. */
  visitChanges(visit: (key: Span, record: Span | null) => void): void {
    const slab = this.#slab;
    const [key, record] = [0, 1].map(() => ({ view: slab.view, start: 0, end: 0 }));
    for (let place = this.#committedEnd; place < slab.end; place = record.end) {
      key.start = slab.keyAt(place);
      record.start = key.end = slab.valueAt(place);
      record.end = slab.after(place);
      if (this.#isChange(place)) visit(key, this.#seal(place) ? record : null);
    }
  }

  /** Marks the changes as committed. `isWritten` says that they are also on this store's disk. */
  commit(isWritten: boolean): void {
    const slab = this.#slab;
    for (let place = this.#committedEnd; place < slab.end; place = slab.after(place)) {
      slab.unset(place, FLAGS.uncommitted);
      if (isWritten) this.#onWritten(place);
    }
    this.isAhead ||= !isWritten && this.#changedBytes > 0;
    this.#committedEnd = slab.end;
    this.#changedBytes = 0;
  }

  /**
   * Writes the dirty rows among about `rows` rows from the hash `from` on, and returns the hash to
   * continue from. Rows are written in key order, which is fastest for LevelDB. Call it only
   * between commits.
   */
  async writeFrom(from: number, rows: number): Promise<number> {
    const slab = this.#slab;
    const to = Math.min(HASHES, from + slab.spanOf(rows));
    const places = slab.between(from, to).filter((place) => slab.has(place, FLAGS.unwritten));
    if (places.length > 0) {
      const changes = places.map((place) => this.#changeAt(place));
      await this.disk.write(changes, false);
    }
    for (const place of places) this.#onWritten(place);
    return to;
  }

  /**
   * Compacts away old versions, and evicts the oldest rows if memory is short. Call it only between
   * commits.
   */
  tidy(): void {
    const slab = this.#slab;
    const { end, capacity } = slab;
    const garbage = slab.garbage + this.#evictable;
    if (end <= FULL * capacity && garbage < Math.max(MIN_GARBAGE_BYTES, end * GARBAGE)) return;
    if (slab.compact(this.isFull ? KEPT * capacity : end)) this.isWhole = false;
    this.#committedEnd = slab.end;
    this.#compactions++;
    this.#evictable = 0;
  }

  /** The cache hits and misses for stored customers since the last call. */
  takeLookups(): { hits: number; misses: number } {
    const lookups = this.#lookups;
    this.#lookups = { hits: 0, misses: 0 };
    return lookups;
  }

  #get(key: RowKey, isCommitted: boolean): ByteReader | undefined {
    const slab = this.#slab;
    const place = isCommitted ? slab.committedOf(slab.find(key)) : slab.find(key);
    const isCounted = !isCommitted && key.bytes[0] === TABLES.customers;
    if (place !== NOWHERE) {
      if (isCounted) this.#lookups.hits++;
      slab.unset(place, FLAGS.idle);
      return this.#bodyAt(place);
    }
    if (this.isWhole && !(this.#hasUsedDisk && isHistoryTable(key.bytes[0]))) return undefined;
    const name = key.bytes.toString(undefined, 0, key.length);
    const record = this.disk.get(name);
    if (!record) return undefined;
    checkRecord(name, record, 'A stored record');
    if (isCounted) this.#lookups.misses++;
    if (!isCommitted) this.#load(key, record, 0);
    if (!isCommitted && isHistoryTable(key.bytes[0])) this.#evictable += key.length + record.length;
    return new ByteReader(record, FRAME_BYTES);
  }

  async #scan(
    from: number,
    to: number,
    visit: (id: string, row: ByteReader) => void,
    isCommitted: boolean,
  ): Promise<void> {
    const slab = this.#slab;
    const range = {
      prefix: CUSTOMERS,
      after: CUSTOMERS + hexOf(from),
      before: to < HASHES ? CUSTOMERS + hexOf(to) : undefined,
    };
    let stored: [string, Buffer][] = [];
    // Repeat the disk scan if a compaction ran meanwhile, because a row that was evicted then might
    // be in neither the scan's result nor memory.
    for (let seen = -1; !this.isWhole && seen !== this.#compactions; ) {
      seen = this.#compactions;
      stored = await this.disk.scan(range);
    }
    const versionOf = (place: number): number => (isCommitted ? slab.committedOf(place) : place);
    const onlyOnDisk = stored.filter(
      ([key]) => versionOf(slab.find(this.#key.of(key))) === NOWHERE,
    );
    for (const newest of slab.between(from, to)) {
      const place = versionOf(newest);
      if (place === NOWHERE || slab.bytes[slab.keyAt(place)] !== TABLES.customers) continue;
      const row = this.#bodyAt(place);
      if (row) visit(textAt(slab.bytes, slab.keyAt(place) + ID_AT, slab.valueAt(place)), row);
    }
    for (const [key, record] of onlyOnDisk) {
      checkRecord(key, record, 'A stored record');
      visit(key.slice(ID_AT), new ByteReader(record, FRAME_BYTES));
    }
  }

  #onWritten(place: number): void {
    const slab = this.#slab;
    slab.unset(place, FLAGS.unwritten);
    this.#hasUsedDisk = true;
    if (slab.has(place, FLAGS.idle)) this.#evictable += slab.after(place) - place;
  }

  #load(key: RowKey, record: Buffer | null, flags: number): void {
    const slab = this.#slab;
    const place = slab.append(key, record?.length ?? null, flags);
    if (record) slab.bytes.set(record, slab.valueAt(place));
  }

  #bodyAt(place: number): ByteReader | undefined {
    const slab = this.#slab;
    if (slab.isTombstone(place)) return undefined;
    return new ByteReader(slab.bytes, slab.valueAt(place) + FRAME_BYTES, slab.view);
  }

  #changed(): number[] {
    const slab = this.#slab;
    const places: number[] = [];
    for (let place = this.#committedEnd; place < slab.end; place = slab.after(place))
      if (this.#isChange(place)) places.push(place);
    return places;
  }

  #isChange(place: number): boolean {
    return this.#slab.has(place, FLAGS.uncommitted) && !this.#slab.has(place, FLAGS.replaced);
  }

  /** Fills in a record's checksum, if it has none yet. Returns false for a tombstone. */
  #seal(place: number): boolean {
    const slab = this.#slab;
    if (slab.isTombstone(place)) return false;
    if (!slab.has(place, FLAGS.unsealed)) return true;
    const start = slab.valueAt(place);
    const keyHash = hashUtf8(slab.bytes, slab.keyAt(place), start);
    sealSpan(keyHash, { view: slab.view, start, end: slab.after(place) });
    slab.unset(place, FLAGS.unsealed);
    return true;
  }

  #changeAt(place: number): Change {
    const slab = this.#slab;
    const start = slab.valueAt(place);
    const key = slab.bytes.subarray(slab.keyAt(place), start);
    const record = this.#seal(place) ? slab.bytes.subarray(start, slab.after(place)) : null;
    return [key, record];
  }
}
