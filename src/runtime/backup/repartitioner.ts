// Moves the rows of a backup to the partitions of the new deployment, one part at a time. Customers
// who were erased after the backup are left out here, so nothing of them is ever written.
import { customerIdIn } from '../../audiences/outbox/rows.js';
import { ByteWriter } from '../../base/byte-writer.js';
import { sumOf } from '../../base/sum.js';
import type { SavedAudience } from '../../config/saved-audience.js';
import { ColdRows, type PageLayout } from '../../customers/cold-rows.js';
import { newCustomer } from '../../customers/customer.js';
import { readCustomer, writeCustomer } from '../../customers/customer-layout.js';
import { ID_AT } from '../../customers/row-key.js';
import { ownerIdOf } from '../../engine/order-owners.js';
import { erasureKeyOf } from '../../engine/partition-state.js';
import type { Progress } from '../../engine/progress.js';
import { inLowerCase } from '../../events/email.js';
import { homePartition } from '../../kafka/message.js';
import type { Product } from '../../products/catalog.js';
import { storedProduct } from '../../products/product-rows.js';
import { type LaterErasures, type Mark, marksIn, mayBelongTo } from './erasures.js';
import { mergeProducts, restoredEpoch } from './merge-progress.js';
import { progressOf, restorePartitionRows } from './partition-rows.js';
import { NewPartition, OldPartition } from './partitions.js';
import type { StoredRow } from './parts.js';
import { bodyOf, RecordMap, textOfKey } from './record-map.js';
import { TABLES_BY_PREFIX, type TableKind } from './row-kinds.js';

const out = new ByteWriter();

/** One row on its way. */
interface Move extends StoredRow {
  id: string;
  from: OldPartition;
  to: NewPartition;
}

/** What is known once the rows that describe the old partitions have been read. */
interface OldDeployment {
  partitions: OldPartition[];
  progress: Progress[];
  products: Progress['products'];
}

export class Repartitioner {
  /** How many customers were left out, because they were erased after the backup. */
  erasedCustomers = 0;
  readonly #oldRows: RecordMap[];
  readonly #restored: NewPartition[];
  #opened: OldDeployment | undefined;

  /** `blank` stands in for the counters of a deployment that had never committed. */
  constructor(
    from: number,
    to: number,
    private readonly later: LaterErasures,
    private readonly blank: Progress,
  ) {
    this.#oldRows = Array.from({ length: from }, () => new RecordMap());
    this.#restored = Array.from({ length: to }, () => new NewPartition());
  }

  get customers(): number {
    return sumOf(this.#restored, ({ counts }) => counts.customers);
  }

  /** By new partition, the records that have been made since the last call. */
  takeRecords(): Map<string, Buffer>[] {
    return this.#restored.map(({ rows }) => rows.take());
  }

  /** All of these must come before `addRows`. */
  addPartitionRows(rows: readonly StoredRow[]): void {
    for (const { partition, key, record } of rows)
      this.#oldRows[partition].records.set(key, record);
  }

  addErasures(rows: readonly StoredRow[]): void {
    for (const mark of marksIn(rows, this.#oldRows.length))
      if (!this.later.marks.has(mark.key)) this.#spread(mark);
  }

  /** Returns the products among the rows. */
  addRows(rows: readonly StoredRow[]): Product[] {
    const { partitions } = this.#old;
    const products: Product[] = [];
    for (const { partition, key, record } of rows)
      partitions[partition].slice.records.set(key, record);
    for (const { partition, key, record } of rows) {
      const kind = TABLES_BY_PREFIX.get(key[0]) as TableKind;
      const id = kind === 'customer' ? key.slice(ID_AT) : customerIdIn(key);
      const from = partitions[partition];
      this.#move(kind, { partition, key, record, id, from, to: this.#homeOf(id) });
      if (kind === 'product') products.push(storedProduct(from.slice, key));
    }
    for (const { slice } of partitions) slice.take();
    return products;
  }

  /** After all rows. Returns the saved audiences. */
  finish(): SavedAudience[] {
    for (const mark of this.later.marks.values()) this.#spread(mark);
    for (const { key, record } of this.later.notices) {
      const { rows, counts } = this.#homeOf(customerIdIn(key));
      rows.records.set(key, record);
      counts.outboxRows++;
    }
    return restorePartitionRows(this.#old.partitions, this.#old.progress, this.#restored);
  }

  get #old(): OldDeployment {
    if (this.#opened) return this.#opened;
    const partitions = this.#oldRows.map((rows) => new OldPartition(rows));
    const stored = progressOf(partitions);
    const progress = stored.length > 0 ? stored : [this.blank];
    this.#opened = { partitions, progress, products: mergeProducts(progress) };
    return this.#opened;
  }

  #homeOf(id: string): NewPartition {
    return this.#restored[homePartition(id, this.#restored.length)];
  }

  #move(kind: TableKind, move: Move): void {
    const { id, key, record, to } = move;
    const { later } = this;
    if (kind === 'alias') this.#moveAlias(move);
    else if (kind === 'product') to.rows.records.set(key, record);
    else if (kind === 'order') this.#moveOrder(move);
    else if (later.has(id)) this.erasedCustomers += Number(kind === 'customer');
    else if (kind === 'customer') this.#moveCustomer(move);
    else if (typeof kind === 'object') this.#movePage(kind, move);
    else {
      to.rows.records.set(key, record);
      to.counts.outboxRows += Number(kind === 'waiting');
    }
  }

  #moveCustomer({ id, key, record, from, to }: Move): void {
    const customer = readCustomer(bodyOf(record), newCustomer(id, from.slice, from.shared));
    const { products } = from.progress as Progress;
    customer.productEpoch = restoredEpoch(customer.productEpoch, products, this.#old.products);
    customer.cold = new ColdRows(id, to.rows, to.shared);
    customer.sales = customer.sales.copyFor(customer.cold);
    writeCustomer(out.begin(0), customer);
    to.rows.putBody(key, out);
    to.counts.customers++;
  }

  #movePage(layout: PageLayout<unknown>, { id, key, record, from, to }: Move): void {
    const entries = layout.read(bodyOf(record), new ColdRows(id, from.slice, from.shared));
    layout.write(out.begin(0), entries, new ColdRows(id, to.rows, to.shared));
    to.rows.putBody(key, out);
  }

  /** Page 0 names the id that this one was merged into, and page 1 counts the merges under way. */
  #moveAlias({ id, key, record, to }: Move): void {
    if (key.endsWith('/0')) {
      if (this.later.has(id)) return;
      // The list of erasures may have been taken before the person's erasure had reached this id.
      const erasedAt = this.later.timeOf(bodyOf(record).text());
      if (erasedAt !== undefined) {
        this.#markErased(to, textOfKey(erasureKeyOf(id)), erasedAt);
        return;
      }
      to.counts.aliases++;
    } else to.counts.pendingMerges += bodyOf(record).unsigned();
    to.rows.records.set(key, record);
  }

  #moveOrder({ id, key, record, from, to }: Move): void {
    const owner = this.later.marks.size > 0 ? ownerIdOf(from.slice, id) : undefined;
    const isErased = owner && (this.later.has(owner) || this.later.has(inLowerCase(owner)));
    if (!isErased) to.rows.records.set(key, record);
  }

  #spread(mark: Mark): void {
    for (const [index, partition] of this.#restored.entries())
      if (mayBelongTo(mark, index, this.#restored.length))
        this.#markErased(partition, mark.key, mark.time);
  }

  #markErased({ rows, counts }: NewPartition, key: string, time: number): void {
    out.begin(0).signed(time);
    rows.putBody(key, out);
    counts.erasures++;
  }
}
