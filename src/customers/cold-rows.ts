import type { ByteReader } from '../base/byte-reader.js';
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import type { Span } from '../base/span.js';
import type { AttributeValue, Line } from '../events/event.js';
import type { Dictionary } from './dictionary.js';
import type { LabelNames } from './label.js';
import { RowKey, type Rows } from './row-key.js';
import type { View } from './sales/sale.js';

/** The part of the product table that customer code needs. */
export interface ProductLookup {
  attributeOf(itemId: string | undefined, name: string): AttributeValue | undefined;
  nameOf(itemId: string): string | undefined;
  /** The line's own category, or else its product's. */
  categoryOf(line: Pick<Line, 'itemId' | 'category'>): string | undefined;
}

/** What all customers of a partition share. */
export interface Shared {
  names: LabelNames;
  dictionary: Dictionary;
  /**
   * The first view is the customer's overall totals. The others are for event filters and for
   * conditions on products.
   */
  views: readonly View[];
  /** The set of the filters in `views`. */
  filters: ReadonlySet<View['filter']>;
  catalog: ProductLookup;
}

/** One kind of cold row. Each holds a list of entries. */
export interface PageLayout<Entry> {
  table: number;
  write(out: ByteWriter, entries: readonly Entry[], owner: ColdRows): void;
  read(from: ByteReader, owner: ColdRows): Entry[];
}

interface OpenPage {
  layout: PageLayout<unknown>;
  page: number;
  entries: unknown[];
  isStored: boolean;
  isChanged: boolean;
}

const nameOf = ({ table }: PageLayout<unknown>, page: number): number => 128 * page + table;

const key = new RowKey();
const out = new ByteWriter();

/**
 * Reads, caches and writes one customer's cold rows. The hot row records which pages exist, so a
 * whole customer can be read, erased or moved without a range scan.
 */
export class ColdRows implements Shared {
  readonly hash: number;
  readonly names: LabelNames;
  readonly dictionary: Dictionary;
  readonly views: readonly View[];
  #open: Map<number, OpenPage> | undefined;

  constructor(
    readonly id: string,
    private readonly rows: Rows,
    private readonly shared: Shared,
  ) {
    this.hash = hashText(id);
    this.names = shared.names;
    this.dictionary = shared.dictionary;
    this.views = shared.views;
  }

  get filters(): Shared['filters'] {
    return this.shared.filters;
  }

  get catalog(): ProductLookup {
    return this.shared.catalog;
  }

  /** A page's entries. Empty if there is no such page. */
  read<Entry>(layout: PageLayout<Entry>, page: number): Entry[] {
    return this.#page(layout, page).entries as Entry[];
  }

  /** Like `read`, but marks the page as dirty, so that the caller may modify the entries. */
  change<Entry>(layout: PageLayout<Entry>, page: number): Entry[] {
    const open = this.#page(layout, page);
    open.isChanged = true;
    return open.entries as Entry[];
  }

  /** Overwrites a page without reading it first. */
  replace<Entry>(layout: PageLayout<Entry>, page: number, entries: Entry[]): void {
    this.#open ??= new Map();
    this.#open.set(nameOf(layout, page), {
      layout,
      page,
      entries,
      isStored: true,
      isChanged: true,
    });
  }

  /** Writes the pages that have changed, and deletes those that are now empty. */
  save(): void {
    if (!this.#open) return;
    for (const open of this.#open.values()) {
      const { layout, page, entries } = open;
      if (!open.isChanged || (entries.length === 0 && !open.isStored)) continue;
      layout.write(out.begin(0), entries, this);
      this.put(layout.table, page, entries.length > 0 ? out : null);
      open.isStored = entries.length > 0;
      open.isChanged = false;
    }
  }

  get(table: number, page: number): ByteReader | undefined {
    return this.rows.get(key.ofPage(this.id, this.hash, table, page));
  }

  put(table: number, page: number, body: Span | null): void {
    this.rows.put(key.ofPage(this.id, this.hash, table, page), body);
  }

  #page(layout: PageLayout<unknown>, page: number): OpenPage {
    this.#open ??= new Map();
    const name = nameOf(layout, page);
    let open = this.#open.get(name);
    if (!open) {
      const from = this.get(layout.table, page);
      const entries = from ? layout.read(from, this) : [];
      open = { layout, page, entries, isStored: from !== undefined, isChanged: false };
      this.#open.set(name, open);
    }
    return open;
  }
}
