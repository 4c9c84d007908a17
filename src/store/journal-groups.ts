import type { Change, Disk } from './disk.js';
import { type EntrySpec, JournalEntries, numberedKey, numberInKey } from './journal-entries.js';
import { PAGE_ENTRIES, pageOf } from './journal-index.js';
import { textFormat } from './record-format.js';

export interface GroupedJournalSpec<Entry> extends EntrySpec<Entry> {
  /** How many entries each group keeps. */
  capacity: number;
  /** The group of an entry that was stored with no group record. */
  defaultGroupOf(entry: Entry): string;
}

/** The prefix of the records that name the groups of a journal's entries. */
export const groupPrefixOf = ({ name }: { name: string }): string => `${name}-group`;

/**
 * A journal in which each group keeps its newest `capacity` entries, so that one group cannot evict
 * another's. Each entry's group is stored in a separate small record, so that opening the journal
 * need not read every entry.
 */
export class GroupedJournal<Entry> {
  readonly #entries: JournalEntries<Entry>;
  readonly #groupPrefix: string;
  /** The numbers of each group's entries, oldest first. */
  readonly #groups = new Map<string, Set<number>>();
  /** How many live entries each index page covers. A completed page with none is deleted. */
  readonly #pageSizes = new Map<number, number>();

  private constructor(
    private readonly spec: GroupedJournalSpec<Entry>,
    private readonly disk: Disk,
    private last: number,
  ) {
    this.#entries = new JournalEntries(spec, disk);
    this.#groupPrefix = groupPrefixOf(spec);
  }

  /** `last` is the highest number that has been used. Missing group records and index pages are built. */
  static async open<Entry>(
    spec: GroupedJournalSpec<Entry>,
    disk: Disk,
    last: number,
  ): Promise<GroupedJournal<Entry>> {
    const journal = new GroupedJournal(spec, disk, last);
    const changes: Change[] = [];
    await journal.#loadGroups(changes);
    for (const page of new Set([...journal.#pageSizes.keys(), pageOf(last)]))
      await journal.#entries.loadIndexPage(page, 1, changes);
    if (changes.length > 0) await disk.write(changes, true);
    return journal;
  }

  /** Adds the changes that store an entry under the next number, and returns that number. */
  append(group: string, entry: Entry, into: Change[]): number {
    const number = ++this.last;
    this.#entries.put(number, entry, into);
    this.#storeGroup(number, group, into);
    this.#dropPageIfEmpty(pageOf(number - 1), into);
    return number;
  }

  /** Adds the changes that delete each group's oldest entries beyond the capacity. Returns how many, by group. */
  evict(into: Change[]): Map<string, number> {
    const counts = new Map<string, number>();
    const evicted = new Set<number>();
    for (const [group, numbers] of this.#groups) {
      const excess = numbers.size - this.spec.capacity;
      if (excess <= 0) continue;
      counts.set(group, excess);
      const oldest = numbers.values();
      for (let i = 0; i < excess; i++) evicted.add(oldest.next().value as number);
    }
    this.#entries.delete(evicted, into);
    this.#removeFromGroups(evicted, into);
    return counts;
  }

  read(after: number, limit: number): Promise<{ number: number; entry: Entry }[]> {
    return this.#entries.read(after, limit);
  }

  /** Adds the changes that delete these customers' entries. Call it before the commit's `append`s. */
  erase(customers: ReadonlySet<string>, into: Change[]): void {
    this.#removeFromGroups(this.#entries.erase(customers, into), into);
  }

  async #loadGroups(into: Change[]): Promise<void> {
    let newest = 0;
    for (const [key, bytes] of await this.disk.scan({ prefix: `${this.#groupPrefix}/` })) {
      newest = numberInKey(key);
      this.#addToGroup(newest, textFormat.decode(key, bytes));
    }
    for (;;) {
      const ungrouped = await this.read(newest, PAGE_ENTRIES);
      if (ungrouped.length === 0) return;
      for (const { number, entry } of ungrouped) {
        this.#storeGroup(number, this.spec.defaultGroupOf(entry), into);
        newest = number;
      }
    }
  }

  #storeGroup(number: number, group: string, into: Change[]): void {
    const key = numberedKey(this.#groupPrefix, number);
    into.push([key, textFormat.encode(key, group)]);
    this.#addToGroup(number, group);
  }

  #addToGroup(number: number, group: string): void {
    this.#groups.set(group, (this.#groups.get(group) ?? new Set<number>()).add(number));
    this.#resizePage(pageOf(number), 1);
  }

  #removeFromGroups(numbers: ReadonlySet<number>, into: Change[]): void {
    for (const number of numbers) {
      for (const group of this.#groups.values()) {
        if (!group.delete(number)) continue;
        into.push([numberedKey(this.#groupPrefix, number), null]);
        this.#resizePage(pageOf(number), -1);
        this.#dropPageIfEmpty(pageOf(number), into);
      }
    }
  }

  #resizePage(page: number, by: number): void {
    this.#pageSizes.set(page, (this.#pageSizes.get(page) ?? 0) + by);
  }

  /** The last page is still being filled, and is checked when the next one begins. */
  #dropPageIfEmpty(page: number, into: Change[]): void {
    if (page === pageOf(this.last) || this.#pageSizes.get(page)) return;
    this.#pageSizes.delete(page);
    this.#entries.index.dropPage(page, into);
  }
}
