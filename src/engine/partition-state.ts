import { hash as digest } from 'node:crypto';
import { COUNTS_PREFIX } from '../audiences/counts-rows.js';
import type { ByteReader } from '../base/byte-reader.js';
import { ByteWriter } from '../base/byte-writer.js';
import { hashText } from '../base/hashing.js';
import { clearOtherIds } from '../customers/aliases.js';
import type { Shared } from '../customers/cold-rows.js';
import { type CustomerRow, clearSales, newCustomer } from '../customers/customer.js';
import { readCustomer, writeCustomer } from '../customers/customer-layout.js';
import type { Dictionary } from '../customers/dictionary.js';
import { EVENT_IDS } from '../customers/journeys/event-ids.js';
import { JOURNEYS } from '../customers/journeys/journey-rows.js';
import { clearStepLog } from '../customers/journeys/step-log.js';
import { trimLedger } from '../customers/ledger.js';
import { hexOf, isHistoryTable, RowKey, type Rows, TABLES } from '../customers/row-key.js';
import type { View } from '../customers/sales/sale.js';
import { rebuildTotals, recomputeTotals } from '../customers/sales/totals-cache.js';
import type { EventBatch } from '../events/event-batch.js';
import { Refusal } from '../events/refusal.js';
import { viewsOf } from '../models/definitions/event-filter.js';
import type { Expression } from '../models/definitions/expression.js';
import type { Settings } from '../models/definitions/settings.js';
import { Catalog, type Product } from '../products/catalog.js';
import { foldProduct, storedProduct } from '../products/product-rows.js';
import {
  distinctConditions,
  productAttributesOf,
  productViews,
} from '../products/product-views.js';
import { getJson, putJson } from '../store/json-rows.js';
import { HASHES, type RowStore, type RowView } from '../store/row-store.js';
import { foldSettingsOf, needsRebuild, refuseChange } from './fold-settings.js';
import { DICTIONARY_PREFIX, NAMES_KEY, NameTables } from './name-tables.js';
import { ProductEpoch } from './product-epoch.js';
import { newProgress, PROGRESS_KEY, type Progress } from './progress.js';

export const ATTRIBUTES_KEY = 'attributes';
export const IMPORTS_PREFIX = 'imports/';
export const SAVED_AUDIENCES_PREFIX = 'saved-audiences/';
export const ERASURES_PREFIX = 'e/';

/**
 * The key prefixes of the rows that a partition keeps in memory if they fit, most important first.
 */
export const STATE_PREFIXES = [
  PROGRESS_KEY,
  NAMES_KEY,
  ATTRIBUTES_KEY,
  DICTIONARY_PREFIX,
  IMPORTS_PREFIX,
  COUNTS_PREFIX,
  SAVED_AUDIENCES_PREFIX,
  ERASURES_PREFIX,
  ...Object.values(TABLES)
    .filter((table) => !isHistoryTable(table))
    .map((table) => String.fromCharCode(table)),
];

const key = new RowKey();
const out = new ByteWriter();

/** All of a partition's state. The runtime decides when it becomes durable. */
export class PartitionState {
  readonly progress: Progress;
  readonly catalog: Catalog;
  readonly #isCatalogOwn: boolean;
  readonly #epoch: ProductEpoch;
  readonly #ownViews: readonly View[];
  readonly #nameTables: NameTables;
  #shared: Shared;
  #savedProgress: string;

  constructor(
    readonly rows: RowStore,
    private readonly settings: Settings,
    /**
     * A catalog that the thread's partitions share. Without it, the partition builds a catalog from
     * its own products.
     */
    sharedCatalog?: Catalog,
  ) {
    const foldSettings = foldSettingsOf(settings);
    this.progress = {
      ...newProgress(foldSettings),
      ...getJson<Partial<Progress>>(rows, PROGRESS_KEY),
    };
    const { customers, rebuild, foldSettings: stored } = this.progress;
    if (customers > 0) refuseChange(stored, settings);
    if (customers > 0 && needsRebuild(stored, foldSettings))
      this.progress.rebuild = { next: 0, from: rebuild?.from ?? stored, summed: 0 };
    const currency = foldSettings.currency ?? stored.currency;
    this.progress.foldSettings = { ...foldSettings, currency };
    this.progress.currency ??= currency ?? null;
    this.#savedProgress = this.#progressApartFromClock();
    this.#nameTables = new NameTables(rows);
    const { names, dictionary } = this.#nameTables;
    const catalog = sharedCatalog ?? new Catalog();
    this.#ownViews = viewsOf(settings.eventFilter, settings.segmentFilters, catalog);
    this.#shared = { names, dictionary, views: [], filters: new Set(), catalog };
    this.catalog = catalog;
    this.#isCatalogOwn = !sharedCatalog;
    this.#epoch = new ProductEpoch(this.progress, catalog, dictionary);
    this.setAudienceConditions(settings.audiences.map(({ when }) => when.expression));
  }

  get dictionary(): Dictionary {
    return this.#shared.dictionary;
  }

  get productEpoch(): number {
    return this.#epoch.current();
  }

  /**
   * Creates a view for each condition on products in these expressions. A row's totals are
   * recomputed when it is next read.
   */
  setAudienceConditions(expressions: readonly Expression[]): void {
    const calls = expressions.flatMap(({ productCalls }) => productCalls);
    const conditions = distinctConditions([
      ...this.settings.productConditions,
      ...calls.map(({ condition }) => condition),
    ]);
    const ofProducts = productViews(conditions, this.#ownViews[0], this.catalog);
    const views = [...this.#ownViews, ...ofProducts];
    this.#shared = { ...this.#shared, views, filters: new Set(views.map(({ filter }) => filter)) };
    this.catalog.watch(productAttributesOf(conditions));
    this.#epoch.setFilters(ofProducts.map(({ filter }) => filter).join('\n'));
  }

  /** Fills the partition's own catalog. Call it before anything else is read. */
  async loadProducts(): Promise<void> {
    for (const rowKey of await this.rows.keysOf(TABLES.products))
      this.catalog.set(storedProduct(this.rows, rowKey));
  }

  /** Returns the product if the event has changed it. The runtime updates a shared catalog. */
  storeProduct(batch: EventBatch, event: number): Product | Refusal | undefined {
    const product = foldProduct(this.rows, batch, event, this.catalog.size);
    if (this.#isCatalogOwn && product && !(product instanceof Refusal)) this.catalog.set(product);
    return product;
  }

  /** A customer who has no row yet. */
  create(id: string, rows: Rows = this.rows): CustomerRow {
    const customer = newCustomer(id, rows, this.#shared);
    customer.productEpoch = this.productEpoch;
    return customer;
  }

  find(id: string, rows: Rows = this.rows): CustomerRow | undefined {
    const customer = this.create(id, rows);
    const row = rows.get(key.ofCustomer(id, customer.cold.hash));
    return row && this.#read(row, customer);
  }

  /**
   * Visits about `count` customers, in hash order from `from`. Returns the hash to continue from.
   */
  async scan(
    from: number,
    count: number,
    visit: (customer: CustomerRow) => void,
    rows: RowView = this.rows,
  ): Promise<number> {
    const to = this.endOfSlice(from, count);
    await rows.scan(from, to, (id: string, row: ByteReader) =>
      visit(this.#read(row, this.create(id, rows))),
    );
    return to;
  }

  /** The hash up to which there are about `count` customers. */
  endOfSlice(from: number, count: number): number {
    const span = Math.ceil((HASHES * count) / Math.max(count, this.progress.customers));
    return Math.min(HASHES, from + span);
  }

  /** The ids of all customers, in no particular order. */
  async ids(): Promise<string[]> {
    const ids: string[] = [];
    for (let from = 0; from < HASHES; from += HASHES / 64)
      await this.rows.scan(from, from + HASHES / 64, (id) => ids.push(id));
    return ids;
  }

  save(customer: CustomerRow): void {
    const { id, cold, filtered } = customer;
    rebuildTotals(customer);
    customer.sales.summarise();
    trimLedger(customer, cold, 0);
    for (let i = 0; i < filtered.length; i++) trimLedger(filtered[i], cold, i + 1);
    cold.save();
    writeCustomer(out.begin(0), customer);
    this.rows.put(key.ofCustomer(id, cold.hash), out);
  }

  /** Deletes every row of a customer. */
  delete(customer: CustomerRow): void {
    const { id, cold } = customer;
    clearSales(customer);
    EVENT_IDS.clear(cold, customer.eventIds);
    clearOtherIds(customer);
    JOURNEYS.clear(cold, customer.journeys);
    clearStepLog(customer);
    cold.save();
    this.rows.put(key.ofCustomer(id, cold.hash), null);
  }

  /** The id that this one was merged into, which may be an alias too. */
  aliasOf(id: string, rows: Rows = this.rows): string | undefined {
    if (rows === this.rows && this.progress.aliases === 0) return undefined;
    return rows.get(key.ofPage(id, hashText(id), TABLES.aliases, 0))?.text();
  }

  /** Makes `id`, which must not be an alias yet, an alias of `person`. Null removes the alias. */
  setAlias(id: string, person: string | null): void {
    if (person !== null) out.begin(0).text(person);
    this.rows.put(key.ofPage(id, hashText(id), TABLES.aliases, 0), person === null ? null : out);
    this.progress.aliases += person === null ? -1 : 1;
  }

  /** How many merges into this id are waiting for another partition. */
  pendingMergesOf(id: string): number {
    if (this.progress.pendingMerges === 0) return 0;
    return this.rows.get(pendingKeyOf(id))?.unsigned() ?? 0;
  }

  countPendingMerge(id: string, change: 1 | -1): void {
    const count = this.pendingMergesOf(id) + change;
    if (count < 0) return;
    out.begin(0).unsigned(count);
    this.rows.put(pendingKeyOf(id), count > 0 ? out : null);
    this.progress.pendingMerges += change;
  }

  erasureTime(id: string): number | null {
    if (this.progress.erasures === 0) return null;
    return this.rows.get(erasureKeyOf(id))?.signed() ?? null;
  }

  markErased(id: string, time: number): void {
    out.begin(0).signed(time);
    this.rows.put(erasureKeyOf(id), out);
    this.progress.erasures++;
  }

  /**
   * Adds the counters to the changed rows, and returns whether there is anything to commit. A
   * change of the clock alone does not count, unless `force` says that there will be a commit
   * anyway.
   */
  prepareCommit(force: boolean): boolean {
    this.#epoch.current();
    const progress = this.#progressApartFromClock();
    if (!force && this.rows.changedBytes === 0 && progress === this.#savedProgress) return false;
    putJson(this.rows, PROGRESS_KEY, this.progress);
    this.#savedProgress = progress;
    this.#nameTables.save();
    return true;
  }

  #read(row: ByteReader, customer: CustomerRow): CustomerRow {
    const epoch = customer.productEpoch;
    readCustomer(row, customer);
    customer.isRecomputed = customer.productEpoch !== epoch && !customer.sales.isEmpty;
    customer.productEpoch = epoch;
    if (customer.isRecomputed) recomputeTotals(customer);
    return customer;
  }

  #progressApartFromClock(): string {
    return JSON.stringify({ ...this.progress, now: null, readAt: null, watermark: null });
  }
}

const pendingKeyOf = (id: string): RowKey => key.ofPage(id, hashText(id), TABLES.aliases, 1);

/**
 * The key of an erasure's tombstone. It is a hash, because it must not name the erased customer.
 */
export function erasureKeyOf(id: string): RowKey {
  const name = digest('sha256', id, 'base64url');
  return key.of(`${ERASURES_PREFIX}${hexOf(hashText(name))}/${name.length}:${name}`);
}
