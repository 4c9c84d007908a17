// A set that starts in the hot row and grows into cold rows, one page at a time, so that a change
// reads and writes one small page however large the set is. Linear hashing: Litwin, 1980.
import type { ColdRows, PageLayout } from './cold-rows.js';

/** The part of a set that the hot row stores. */
export interface Paged<Entry> {
  size: number;
  /** The number of cold pages. With 0, the entries are in `inline`. */
  pages: number;
  inline: Entry[];
}

export function emptySet<Entry>(): Paged<Entry> {
  return { size: 0, pages: 0, inline: [] };
}

const powerBelow = (number: number): number => 1 << (31 - Math.clz32(number));

function pageFor({ pages }: Paged<unknown>, hash: number): number {
  const half = powerBelow(pages);
  const page = hash & (2 * half - 1);
  return page < pages ? page : page - half;
}

/** The operations on one kind of set. The limits and the hash are part of the storage format. */
export class PagedSets<Entry> {
  constructor(
    private readonly layout: PageLayout<Entry>,
    private readonly hashOf: (entry: Entry) => number,
    private readonly limits: { inline: number; perPage: number },
  ) {}

  /** The entries in the bucket for this hash. */
  near(cold: ColdRows, set: Paged<Entry>, hash: number): Entry[] {
    return set.pages === 0 ? set.inline : cold.read(this.layout, pageFor(set, hash));
  }

  /** Like `near`, but marks the bucket as dirty, so that the caller may modify the entries. */
  change(cold: ColdRows, set: Paged<Entry>, hash: number): Entry[] {
    return set.pages === 0 ? set.inline : cold.change(this.layout, pageFor(set, hash));
  }

  add(cold: ColdRows, set: Paged<Entry>, entry: Entry): void {
    this.change(cold, set, this.hashOf(entry)).push(entry);
    set.size++;
    if (set.pages === 0 && set.size > this.limits.inline) {
      set.pages = 1;
      cold.replace(this.layout, 0, set.inline.splice(0));
    }
    if (set.pages > 0 && set.size > set.pages * this.limits.perPage) this.#split(cold, set);
  }

  all(cold: ColdRows, set: Paged<Entry>): Entry[] {
    const entries = [...set.inline];
    for (let page = 0; page < set.pages; page++)
      for (const entry of cold.read(this.layout, page)) entries.push(entry);
    return entries;
  }

  /** Deletes the matching entries in the bucket for this hash. */
  dropNear(
    cold: ColdRows,
    set: Paged<Entry>,
    hash: number,
    shouldDrop: (entry: Entry) => boolean,
  ): void {
    if (!this.near(cold, set, hash).some(shouldDrop)) return;
    const entries = this.change(cold, set, hash);
    const kept = entries.splice(0).filter((entry) => {
      if (shouldDrop(entry)) set.size--;
      return !shouldDrop(entry);
    });
    entries.push(...kept);
  }

  /** Deletes every matching entry, and shrinks the set if it is now mostly empty. */
  drop(cold: ColdRows, set: Paged<Entry>, shouldDrop: (entry: Entry) => boolean): void {
    // A page's number, used as a hash, maps to that page.
    for (let page = 0; page < Math.max(1, set.pages); page++)
      this.dropNear(cold, set, page, shouldDrop);
    if (4 * set.size > (set.pages - 1) * this.limits.perPage || set.pages === 0) return;
    const kept = this.all(cold, set);
    this.clear(cold, set);
    for (const entry of kept) this.add(cold, set, entry);
  }

  clear(cold: ColdRows, set: Paged<Entry>): void {
    for (let page = 0; page < set.pages; page++) cold.replace(this.layout, page, []);
    set.size = 0;
    set.pages = 0;
    set.inline = [];
  }

  #split(cold: ColdRows, set: Paged<Entry>): void {
    const entries = cold.change(this.layout, set.pages - powerBelow(set.pages)).splice(0);
    set.pages++;
    for (const entry of entries) this.change(cold, set, this.hashOf(entry)).push(entry);
  }
}
