import type { Change, Disk } from './disk.js';
import { JournalIndex, PAGE_ENTRIES, pageOf } from './journal-index.js';
import type { RecordFormat } from './record-format.js';

export interface EntrySpec<Entry> {
  /** The prefix of the entries' keys. */
  name: string;
  format: RecordFormat<Entry>;
  /** The ids of the customers whose erasure deletes this entry. */
  customersOf(entry: Entry): readonly string[];
}

export const numberedKey = (prefix: string, number: number): string =>
  `${prefix}/${String(number).padStart(16, '0')}`;

export const numberInKey = (key: string): number => Number(key.slice(key.lastIndexOf('/') + 1));

/**
 * A journal's numbered entries and their erasure index. The journal decides which entries to keep.
 * Methods with an `into` parameter append their writes to it, for the caller to commit.
 */
export class JournalEntries<Entry> {
  readonly index: JournalIndex;

  constructor(
    private readonly spec: EntrySpec<Entry>,
    private readonly disk: Disk,
  ) {
    this.index = new JournalIndex(spec.name, disk);
  }

  keyOf(number: number): string {
    return numberedKey(this.spec.name, number);
  }

  /** Adds the changes that store an entry. Without an entry, the number is skipped. */
  put(number: number, entry: Entry | undefined, into: Change[]): void {
    const { format, customersOf } = this.spec;
    if (entry !== undefined) {
      const key = this.keyOf(number);
      into.push([key, format.encode(key, entry)]);
    }
    this.index.add(number, entry === undefined ? [] : customersOf(entry), into);
  }

  async read(after: number, limit: number): Promise<{ number: number; entry: Entry }[]> {
    const { name, format } = this.spec;
    const rows = await this.disk.scan({ prefix: `${name}/`, after: this.keyOf(after), limit });
    return rows.map(([key, bytes]) => ({
      number: numberInKey(key),
      entry: format.decode(key, bytes),
    }));
  }

  /** Adds the changes that delete these customers' entries, and returns the entries' numbers. */
  erase(customers: ReadonlySet<string>, into: Change[]): Set<number> {
    const { format, customersOf } = this.spec;
    const erased = new Set<number>();
    for (const number of this.index.candidates(customers)) {
      const key = this.keyOf(number);
      const bytes = this.disk.get(key);
      if (!bytes || customersOf(format.decode(key, bytes)).some((id) => customers.has(id)))
        erased.add(number);
    }
    this.delete(erased, into);
    return erased;
  }

  delete(numbers: ReadonlySet<number>, into: Change[]): void {
    for (const number of numbers) into.push([this.keyOf(number), null]);
    this.index.remove(numbers, into);
  }

  /**
   * Loads a page of the index, or builds it from the entries if it is not stored. Pages must be
   * loaded in ascending order.
   */
  async loadIndexPage(page: number, oldest: number, into: Change[]): Promise<void> {
    if (this.index.load(page)) return;
    const first = Math.max(oldest, page * PAGE_ENTRIES);
    // This opens the page even if it has no entries, so that it is stored and not built again.
    this.index.add(first, [], into);
    for (const { number, entry } of await this.read(first - 1, PAGE_ENTRIES))
      if (pageOf(number) === page) this.index.add(number, this.spec.customersOf(entry), into);
  }
}
