// Sorts the lines in memory by customer. Fetching each from wherever it lies would miss the
// processor's cache every time, so it takes two steps that stay within it: each page is put in the
// order of buckets of customers, and then one bucket at a time is gathered and sorted.
import { type CodedLine, CodedLines } from './coded-lines.js';

const FIRST_LINES = 1 << 8;
const PAGE_LINES = 1 << 15;
const BUCKET_LINES = 1 << 14;

/** Lines in the order of their customers' ids, and each customer's in the order they came. */
export interface Run {
  /** Passes one customer's lines, copying them if there is somewhere to. */
  take(customer: number, into: CodedLines | undefined): void;
}

interface Arrangement {
  /** The customers, in the order of their ids. */
  order: Int32Array;
  /** By customer: their bucket, and where their lines start once it is sorted. */
  buckets: Int32Array;
  places: Uint32Array;
  counts: Uint32Array;
  /** By page, where each bucket starts. */
  starts: Uint32Array[];
}

export class HeldLines {
  count = 0;
  readonly #pages: CodedLines[] = [];
  /** Pages that have been emptied, and the one that sorting needs. */
  readonly #spare: CodedLines[] = [];
  #page = new CodedLines(0);
  #arrangement: Arrangement | undefined;

  constructor(
    private readonly pageLines = PAGE_LINES,
    private readonly bucketLines = BUCKET_LINES,
  ) {}

  add(line: CodedLine): void {
    if (this.#page.count === this.#page.capacity) this.#makeRoom();
    this.#page.push(line);
    this.count++;
    this.#arrangement = undefined;
  }

  clear(): void {
    this.#spare.push(...this.#pages.splice(0));
    this.#page = new CodedLines(0);
    this.#arrangement = undefined;
    this.count = 0;
  }

  /** `order` holds every customer, in the order of their ids. */
  runIn(order: Int32Array): Run {
    if (this.#arrangement?.order !== order) this.#arrangement = this.#arrange(order);
    const { buckets, places, counts, starts } = this.#arrangement;
    const gathered = new CodedLines(0);
    const sorted = new CodedLines(0);
    const next = places.slice();
    let loaded = -1;
    const load = (bucket: number): void => {
      gathered.count = 0;
      for (const [i, page] of this.#pages.entries())
        gathered.append(page, starts[i][bucket], starts[i][bucket + 1]);
      sorted.resize(gathered.count);
      for (let i = 0; i < gathered.count; i++)
        sorted.put(next[gathered.customerAt(i)]++, gathered, i);
      loaded = bucket;
    };
    return {
      take(customer, into) {
        if (!into || counts[customer] === 0) return;
        if (buckets[customer] !== loaded) load(buckets[customer]);
        into.append(sorted, places[customer], places[customer] + counts[customer]);
      },
    };
  }

  #makeRoom(): void {
    const { capacity } = this.#page;
    if (capacity > 0 && capacity < this.pageLines)
      this.#page.growTo(Math.min(this.pageLines, 8 * capacity));
    else {
      const lines = this.count === 0 ? Math.min(FIRST_LINES, this.pageLines) : this.pageLines;
      this.#page = this.#spare.pop() ?? new CodedLines(lines);
      this.#page.count = 0;
      this.#pages.push(this.#page);
    }
  }

  #arrange(order: Int32Array): Arrangement {
    const counts = new Uint32Array(order.length);
    for (const page of this.#pages)
      for (let i = 0; i < page.count; i++) counts[page.customerAt(i)]++;
    const buckets = new Int32Array(order.length);
    const places = new Uint32Array(order.length);
    let bucket = 0;
    let filled = 0;
    for (const customer of order) {
      if (filled >= this.bucketLines) [bucket, filled] = [bucket + 1, 0];
      buckets[customer] = bucket;
      places[customer] = filled;
      filled += counts[customer];
    }
    const starts = this.#pages.map((_, i) => this.#sortPage(i, buckets, bucket + 1));
    this.#page = this.#pages.at(-1) ?? this.#page;
    return { order, buckets, places, counts, starts };
  }

  /** A counting sort, which keeps each customer's lines in their order. */
  #sortPage(index: number, buckets: Int32Array, bucketCount: number): Uint32Array {
    const page = this.#pages[index];
    const sorted = this.#spare.pop() ?? new CodedLines(page.capacity);
    sorted.resize(page.count);
    const starts = new Uint32Array(bucketCount + 2);
    for (let i = 0; i < page.count; i++) starts[buckets[page.customerAt(i)] + 2]++;
    for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
    for (let i = 0; i < page.count; i++)
      sorted.put(starts[buckets[page.customerAt(i)] + 1]++, page, i);
    this.#pages[index] = sorted;
    this.#spare.push(page);
    return starts;
  }
}
