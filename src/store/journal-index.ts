// Finds a customer's entries in a journal without scanning it. The index is divided into pages of
// 256 consecutive entries. A page is a sorted array of 32-bit postings: 24 bits of a customer id's
// hash, and 8 for the entry's position in the page. The index of 100,000 transitions therefore
// takes 400 KB, and costs one extra stored record per 256 entries.
import { hashText, mix } from '../base/hashing.js';
import type { Change, Disk } from './disk.js';
import { avroFormat } from './record-format.js';

export const PAGE_ENTRIES = 256;
/** Bounds the memory for one entry. An entry that names more ids is a candidate for every customer. */
const MAX_IDS = 2_048;
const ANY_ID = '';

const pageFormat = avroFormat<Buffer>('bytes');

export const pageOf = (number: number): number => Math.floor(number / PAGE_ENTRIES);

/** The lowest posting that an id can have. */
const baseOf = (id: string): number => (mix(hashText(id)) << 8) >>> 0;

function firstAtLeast(postings: ArrayLike<number>, least: number): number {
  let [low, high] = [0, postings.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (postings[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Only full pages are stored. On opening, the journal rebuilds the last page from its entries. */
export class JournalIndex {
  readonly #fullPages = new Map<number, Uint32Array>();
  #open: { page: number; postings: number[] } | undefined;

  constructor(
    private readonly name: string,
    private readonly disk: Disk,
  ) {}

  /** Loads a page, and returns false if it is not stored. */
  load(page: number): boolean {
    const key = this.#keyOf(page);
    const record = this.disk.get(key);
    if (!record) return false;
    const bytes = pageFormat.decode(key, record);
    const postings = new Uint32Array(bytes.length / 4).map((_, i) => bytes.readUInt32LE(4 * i));
    this.#fullPages.set(page, postings);
    return true;
  }

  /**
   * Entries must be added in ascending order. The first entry of a new page stores the previous
   * page.
   */
  add(number: number, ids: readonly string[], into: Change[]): void {
    const page = pageOf(number);
    if (this.#open?.page !== page) {
      if (this.#open) this.#store(this.#open.page, this.#sortedOpenPage(), into);
      this.#open = { page, postings: [] };
    }
    for (const id of ids.length > MAX_IDS ? [ANY_ID] : ids)
      this.#open.postings.push(baseOf(id) + (number % PAGE_ENTRIES));
  }

  /**
   * The numbers of all entries that name one of these ids. A hash collision may add a false
   * positive.
   */
  candidates(ids: Iterable<string>): Set<number> {
    const bases = [ANY_ID, ...ids].map(baseOf);
    const pages = [...this.#fullPages];
    if (this.#open) pages.push([this.#open.page, this.#sortedOpenPage()]);
    const numbers = new Set<number>();
    for (const [page, postings] of pages) {
      for (const base of bases) {
        for (let i = firstAtLeast(postings, base); postings[i] < base + PAGE_ENTRIES; i++)
          numbers.add(page * PAGE_ENTRIES + postings[i] - base);
      }
    }
    return numbers;
  }

  /** Removes every posting of these entries, so that no hash of an erased id is kept. */
  remove(numbers: ReadonlySet<number>, into: Change[]): void {
    for (const page of new Set([...numbers].map(pageOf))) {
      const stays = (posting: number): boolean =>
        !numbers.has(page * PAGE_ENTRIES + (posting % PAGE_ENTRIES));
      const postings = this.#fullPages.get(page);
      if (postings) this.#store(page, postings.filter(stays), into);
      else if (this.#open) this.#open.postings = this.#open.postings.filter(stays);
    }
  }

  dropPage(page: number, into: Change[]): void {
    this.#fullPages.delete(page);
    into.push([this.#keyOf(page), null]);
  }

  #sortedOpenPage(): Uint32Array {
    return Uint32Array.from(this.#open?.postings ?? []).sort();
  }

  #store(page: number, postings: Uint32Array, into: Change[]): void {
    this.#fullPages.set(page, postings);
    const bytes = Buffer.allocUnsafe(postings.byteLength);
    for (let i = 0; i < postings.length; i++) bytes.writeUInt32LE(postings[i], 4 * i);
    const key = this.#keyOf(page);
    into.push([key, pageFormat.encode(key, bytes)]);
  }

  #keyOf(page: number): string {
    return `${this.name}-index/${String(page).padStart(14, '0')}`;
  }
}
