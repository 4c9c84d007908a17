// A customer's sales, in arrival order. The newest are the tail, which is part of the hot row. A
// full tail becomes a cold page, which is rewritten only if one of its entries is corrected.
import { ByteReader } from '../../base/byte-reader.js';
import type { ByteWriter } from '../../base/byte-writer.js';
import { type Fingerprint, isSamePrint } from '../../base/hashing.js';
import type { ColdRows, PageLayout } from '../cold-rows.js';
import { emptySet } from '../paged-set.js';
import { TABLES } from '../row-key.js';
import {
  addSummaries,
  clearSummaries,
  NO_DAY,
  pagesWhere,
  type Summary,
  setSummary,
  summaryOf,
  topSummaries,
} from './page-summaries.js';
import { CARRIED, type Sale, TAIL } from './sale.js';
import { readSale, writeSale } from './sale-layout.js';
import { indexPage, type PageRun, SALES_INDEX } from './sales-index.js';

/** The tail becomes a page at about this size, which is eight receipts of four lines. */
const PAGE_BYTES = 448;

export const SALES_PAGE: PageLayout<Sale> = {
  table: TABLES.sales,
  write: (out, sales, { dictionary }) =>
    out.list(sales, (_, sale) => writeSale(out, sale, dictionary)),
  read: (from, { dictionary }) => from.list(() => readSale(from, dictionary)),
};

const likelyBytesOf = ({ lines, orderId, totals }: Sale): number =>
  20 + (orderId?.length ?? 0) + 7 * lines.length + 16 * (totals?.length ?? 0);

/**
 * The tail in its encoded form: two index keys for each entry, and then the entries. Most events
 * only append to the tail, and so never decode it.
 */
interface StoredTail {
  bytes: Buffer;
  view: DataView;
  count: number;
  keysAt: number;
  start: number;
  end: number;
}

const KEY_BYTES = 8;

/** What has been corrected since the totals were last rebuilt. */
export interface Stale {
  days: Set<number>;
  orders: Map<number, Fingerprint>;
}

export class SalesLog {
  /** The latest time of any entry. */
  newest = 0;
  /** No individual sale is on an earlier day than this. */
  firstSaleDay = NO_DAY;
  /** Whether the log has totals that a migration carried over. */
  hasCarried = false;
  stale: Stale | undefined;
  #pages = 0;
  #index = emptySet<PageRun>();
  #stored: StoredTail | undefined;
  /** The decoded entries of the tail. They follow those in `#stored`. */
  #tail: Sale[] = [];
  #tailBytes = 0;
  /** The pages whose summaries are out of date. */
  #unsummarised: Set<number> | undefined;

  constructor(private readonly cold: ColdRows) {}

  get isEmpty(): boolean {
    return this.#pages + this.#tail.length === 0 && !this.#stored;
  }

  /**
   * Decodes the log's head. The log keeps a view of the row's bytes, so it is valid only until the
   * next commit.
   */
  read(from: ByteReader): void {
    const head = from.unsigned();
    this.#pages = head >>> 1;
    this.hasCarried = (head & 1) === 1;
    if (this.#pages > 0) {
      this.#index.pages = from.unsigned();
      this.#index.size = from.unsigned();
    }
    this.newest = from.time();
    this.firstSaleDay = from.signed();
    const count = from.count();
    if (count === 0) return;
    this.#tailBytes = from.word();
    const keysAt = from.skip(KEY_BYTES * count);
    const start = from.skip(this.#tailBytes);
    if (this.#tailBytes < 0 || from.remaining < 0) throw new RangeError('sales run past their row');
    this.#stored = { bytes: from.bytes, view: from.view, count, keysAt, start, end: from.position };
  }

  /** Call `summarise` first. */
  write(out: ByteWriter): void {
    const stored = this.#stored;
    const tail = this.#tail;
    out.unsigned(2 * this.#pages + Number(this.hasCarried));
    if (this.#pages > 0) {
      out.unsigned(this.#index.pages);
      out.unsigned(this.#index.size);
    }
    out.time(this.newest);
    out.signed(this.firstSaleDay);
    out.unsigned((stored?.count ?? 0) + tail.length);
    if (!stored && tail.length === 0) return;
    const lengthAt = out.length;
    out.word(0);
    if (stored) out.span({ view: stored.view, start: stored.keysAt, end: stored.start });
    for (const { order, id = order } of tail) {
      out.word(order.hash);
      out.word(id.hash);
    }
    const start = out.length;
    if (stored) out.span(stored);
    for (const sale of tail) writeSale(out, sale, this.cold.dictionary);
    out.view.setInt32(out.start + lengthAt, out.length - start, true);
  }

  append(sale: Sale): void {
    sale.page = TAIL;
    this.#tail.push(sale);
    this.#tailBytes += likelyBytesOf(sale);
    this.hasCarried ||= sale.layer === CARRIED;
    if (sale.type !== 'totals') {
      this.newest = Math.max(this.newest, sale.time);
      this.firstSaleDay = Math.min(this.firstSaleDay, sale.day);
    }
    if (this.#tailBytes >= PAGE_BYTES) this.#seal();
  }

  /**
   * Marks an entry's page as dirty after the caller has modified the entry. Its ids must not
   * change.
   */
  update({ page }: Sale): void {
    if (page === TAIL) return;
    this.cold.change(SALES_PAGE, page);
    this.#unsummarised ??= new Set();
    this.#unsummarised.add(page);
  }

  remove(sale: Sale): void {
    const sales = sale.page === TAIL ? this.#tail : this.#read(sale.page);
    sales.splice(sales.indexOf(sale), 1);
    if (sale.page === TAIL) this.#tailBytes -= likelyBytesOf(sale);
    this.update(sale);
  }

  /** Marks the totals of this entry's day, and of its order's other days, as stale. */
  invalidate({ day, order }: Sale): void {
    this.stale ??= { days: new Set(), orders: new Map() };
    this.stale.days.add(day);
    this.stale.orders.set(2 ** 21 * order.hash + (order.check >>> 11), order);
  }

  /** Marks all totals, and the summaries of all pages, as stale. */
  invalidateAll(): void {
    this.stale = { days: new Set(this.all().map(({ day }) => day)), orders: new Map() };
    this.#unsummarised = new Set(Array.from({ length: this.#pages }, (_, page) => page));
  }

  withId(id: Fingerprint): Sale[] {
    const found: Sale[] = [];
    this.#findNear(id.hash, (sale) => isSamePrint(sale.id, id) && found.push(sale) < 0);
    return found;
  }

  /** The newest entry of an order that passes the test. It reads no more pages than it must. */
  findInOrder(order: Fingerprint, isWanted?: (sale: Sale) => boolean): Sale | undefined {
    return this.#findNear(
      order.hash,
      (sale) => isSamePrint(sale.order, order) && (isWanted?.(sale) ?? true),
    );
  }

  /** All entries of an order, oldest first. */
  ofOrder(order: Fingerprint): Sale[] {
    const found: Sale[] = [];
    this.findInOrder(order, (sale) => found.push(sale) < 0);
    return found.reverse();
  }

  /** The entries of the tail and of the pages whose summaries pass the test, oldest first. */
  where(isWanted: (summary: Summary) => boolean): Sale[] {
    this.summarise();
    const pages = pagesWhere(this.cold, this.#pages, isWanted);
    return pages.flatMap((page) => this.#read(page)).concat(this.#openTail());
  }

  /** The entries on the days from `from` to `to`, inclusive. */
  between(from: number, to: number): Sale[] {
    return this.where(({ firstDay, lastDay }) => firstDay <= to && lastDay >= from).filter(
      ({ day }) => day >= from && day <= to,
    );
  }

  all(): Sale[] {
    const pages = Array.from({ length: this.#pages }, (_, page) => this.#read(page));
    return pages.flat().concat(this.#openTail());
  }

  /** The summary of the whole log. */
  summary(): Summary {
    this.summarise();
    return addSummaries(
      summaryOf(this.#openTail(), this.cold),
      topSummaries(this.cold, this.#pages),
    );
  }

  /** Brings the summaries of new and changed pages up to date. */
  summarise(): void {
    if (!this.#unsummarised) return;
    for (const page of [...this.#unsummarised].sort((a, b) => a - b))
      setSummary(this.cold, page, summaryOf(this.#read(page), this.cold));
    this.#unsummarised = undefined;
  }

  /** A copy of the log for a partition with another dictionary. The caller must copy the pages. */
  copyFor(cold: ColdRows): SalesLog {
    const { newest, firstSaleDay, hasCarried } = this;
    const copy = Object.assign(new SalesLog(cold), { newest, firstSaleDay, hasCarried });
    copy.#pages = this.#pages;
    copy.#index = this.#index;
    copy.#tail = this.#openTail();
    return copy;
  }

  /** Deletes every row. The log must not be used afterwards. */
  clear(): void {
    for (let page = 0; page < this.#pages; page++) this.cold.replace(SALES_PAGE, page, []);
    clearSummaries(this.cold, this.#pages);
    SALES_INDEX.clear(this.cold, this.#index);
  }

  /** Tests, newest first, the entries that may have this index key. */
  #findNear(key: number, isWanted: (sale: Sale) => boolean): Sale | undefined {
    if (this.#stored && hasKey(this.#stored, key)) this.#openTail();
    let found = this.#tail.length > 0 ? this.#tail.findLast(isWanted) : undefined;
    if (found || this.#pages === 0) return found;
    const runs = SALES_INDEX.near(this.cold, this.#index, key);
    for (let i = runs.length - 1; i >= 0 && !found; i--) {
      if (runs[i].key !== key) continue;
      for (let page = runs[i].last; page >= runs[i].first && !found; page--)
        found = this.#read(page).findLast(isWanted);
    }
    return found;
  }

  #read(page: number): Sale[] {
    const sales = this.cold.read(SALES_PAGE, page);
    for (const sale of sales) sale.page = page;
    return sales;
  }

  #openTail(): Sale[] {
    if (!this.#stored) return this.#tail;
    const { bytes, view, count, start } = this.#stored;
    const from = new ByteReader(bytes, start, view);
    const sales: Sale[] = [];
    while (sales.length < count) sales.push(readSale(from, this.cold.dictionary));
    this.#stored = undefined;
    this.#tail = sales.concat(this.#tail);
    return this.#tail;
  }

  #seal(): void {
    const page = this.#pages++;
    const sales = this.#openTail();
    this.cold.replace(SALES_PAGE, page, sales);
    for (const sale of sales) {
      sale.page = page;
      indexPage(this.cold, this.#index, sale.order.hash, page);
      if (sale.id) indexPage(this.cold, this.#index, sale.id.hash, page);
    }
    this.update(sales[0]);
    this.#tail = [];
    this.#tailBytes = 0;
  }
}

function hasKey({ view, keysAt, start }: StoredTail, key: number): boolean {
  for (let at = keysAt; at < start; at += 4) if (view.getInt32(at, true) === key) return true;
  return false;
}
