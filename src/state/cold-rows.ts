import type { ByteReader } from '../base/byte-reader.js';
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import type { Span } from '../base/span.js';
import type { LabelNames } from './label.js';
import { RowKey, type Rows } from './row-key.js';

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

/** Each event filter of a customer has this many page numbers to itself. */
export const PAGES_PER_SCOPE = 2 ** 24;

const key = new RowKey();
const out = new ByteWriter();

/**
 * What one customer has beyond the hot row, which says which pages there are. So all of a customer
 * can be read, erased or moved with no search.
 */
export class ColdRows {
  readonly hash: number;
  #open: Map<number, OpenPage> | undefined;

  constructor(
    readonly id: string,
    private readonly rows: Rows,
    readonly names: LabelNames,
  ) {
    this.hash = hashText(id);
  }

  /** Empty if there is no such page. */
  read<Entry>(layout: PageLayout<Entry>, page: number): Entry[] {
    return this.#page(layout, page).entries as Entry[];
  }

  /** As `read`, for entries that the caller changes in place. */
  change<Entry>(layout: PageLayout<Entry>, page: number): Entry[] {
    const open = this.#page(layout, page);
    open.isChanged = true;
    return open.entries as Entry[];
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
    const name = 128 * page + layout.table;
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
