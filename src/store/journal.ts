import type { Change, Disk } from './disk.js';
import { type EntrySpec, JournalEntries } from './journal-entries.js';
import { PAGE_ENTRIES, pageOf } from './journal-index.js';

export interface JournalSpec<Entry> extends EntrySpec<Entry> {
  capacity: number;
}

/** Numbered entries, of which only the newest `capacity` are kept. Numbers start at 1. */
export class Journal<Entry> {
  readonly #entries: JournalEntries<Entry>;
  /** No entry has a lower number than this. */
  #oldest: number;

  private constructor(
    private readonly spec: JournalSpec<Entry>,
    private readonly disk: Disk,
    last: number,
  ) {
    this.#entries = new JournalEntries(spec, disk);
    this.#oldest = Math.max(1, last - spec.capacity + 1);
  }

  /** `last` is the highest number that has been used. Missing parts of the index are built and stored. */
  static async open<Entry>(
    spec: JournalSpec<Entry>,
    disk: Disk,
    last: number,
  ): Promise<Journal<Entry>> {
    const journal = new Journal(spec, disk, last);
    const changes = await journal.#deleteExpired();
    for (let page = pageOf(journal.#oldest); page <= pageOf(last); page++)
      await journal.#entries.loadIndexPage(page, journal.#oldest, changes);
    if (changes.length > 0) await disk.write(changes, true);
    return journal;
  }

  /** Adds the changes that store an entry. Without an entry, the number is skipped. */
  append(number: number, entry: Entry | undefined, into: Change[]): void {
    const entries = this.#entries;
    entries.put(number, entry, into);
    while (this.#oldest <= number - this.spec.capacity) {
      into.push([entries.keyOf(this.#oldest++), null]);
      if (this.#oldest % PAGE_ENTRIES === 0) entries.index.dropPage(pageOf(this.#oldest) - 1, into);
    }
  }

  read(after: number, limit: number): Promise<{ number: number; entry: Entry }[]> {
    return this.#entries.read(after, limit);
  }

  /** Adds the changes that delete these customers' entries. Call it before the commit's `append`s. */
  erase(customers: ReadonlySet<string>, into: Change[]): void {
    this.#entries.erase(customers, into);
  }

  /**
   * Deletes entries beyond the capacity. The index does not cover them, so an erasure would miss
   * them.
   */
  async #deleteExpired(): Promise<Change[]> {
    const range = { prefix: `${this.spec.name}/`, before: this.#entries.keyOf(this.#oldest) };
    return (await this.disk.scan(range)).map(([key]) => [key, null]);
  }
}
