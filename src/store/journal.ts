import type { Change, Disk } from './disk.js';
import { JournalIndex, PAGE_ENTRIES, pageOf } from './journal-index.js';
import type { RecordFormat } from './record-format.js';

export interface JournalSpec<Entry> {
  /** The prefix of its keys. */
  name: string;
  format: RecordFormat<Entry>;
  capacity: number;
  /** The ids of the customers whose erasure deletes this entry. */
  customersOf(entry: Entry): readonly string[];
}

/** Numbered entries, of which only the newest `capacity` are kept. Numbers start at 1. */
export class Journal<Entry> {
  readonly #index: JournalIndex;
  /** No entry has a lower number than this. */
  #oldest: number;

  private constructor(
    private readonly spec: JournalSpec<Entry>,
    private readonly disk: Disk,
    last: number,
  ) {
    this.#index = new JournalIndex(spec.name, disk);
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
    await journal.#loadIndex(last, changes);
    if (changes.length > 0) await disk.write(changes, true);
    return journal;
  }

  /** Adds the changes that store an entry. Without an entry, the number is skipped. */
  append(number: number, entry: Entry | undefined, into: Change[]): void {
    const { format, capacity, customersOf } = this.spec;
    if (entry !== undefined) {
      const key = this.#keyOf(number);
      into.push([key, format.encode(key, entry)]);
    }
    this.#index.add(number, entry === undefined ? [] : customersOf(entry), into);
    while (this.#oldest <= number - capacity) {
      into.push([this.#keyOf(this.#oldest++), null]);
      if (this.#oldest % PAGE_ENTRIES === 0) this.#index.dropPage(pageOf(this.#oldest) - 1, into);
    }
  }

  async read(after: number, limit: number): Promise<{ number: number; entry: Entry }[]> {
    const { name, format } = this.spec;
    const rows = await this.disk.scan({ prefix: `${name}/`, after: this.#keyOf(after), limit });
    return rows.map(([key, bytes]) => ({
      number: Number(key.slice(name.length + 1)),
      entry: format.decode(key, bytes),
    }));
  }

  /** Adds the changes that delete these customers' entries. Call it before the commit's `append`s. */
  erase(customers: ReadonlySet<string>, into: Change[]): void {
    const { format, customersOf } = this.spec;
    const removed = new Set<number>();
    for (const number of this.#index.candidates(customers)) {
      const key = this.#keyOf(number);
      const bytes = this.disk.get(key);
      if (bytes && !customersOf(format.decode(key, bytes)).some((id) => customers.has(id)))
        continue;
      into.push([key, null]);
      removed.add(number);
    }
    this.#index.remove(removed, into);
  }

  /** The index does not cover entries beyond the capacity, so none may stay on the disk. */
  async #deleteExpired(): Promise<Change[]> {
    const range = { prefix: `${this.spec.name}/`, before: this.#keyOf(this.#oldest) };
    return (await this.disk.scan(range)).map(([key]) => [key, null]);
  }

  async #loadIndex(last: number, into: Change[]): Promise<void> {
    for (let page = pageOf(this.#oldest); page <= pageOf(last); page++) {
      if (this.#index.load(page)) continue;
      const first = Math.max(this.#oldest, page * PAGE_ENTRIES);
      // This opens the page even if it has no entries, so that it is stored and not built again.
      this.#index.add(first, [], into);
      for (const { number, entry } of await this.read(first - 1, PAGE_ENTRIES))
        if (pageOf(number) === page) this.#index.add(number, this.spec.customersOf(entry), into);
    }
  }

  #keyOf(number: number): string {
    return `${this.spec.name}/${String(number).padStart(16, '0')}`;
  }
}
