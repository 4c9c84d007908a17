import type { EventBatch } from '../../events/event-batch.js';
import { Refusal } from '../../events/refusal.js';
import type { Product } from '../../products/catalog.js';
import { foldProduct } from '../../products/product-rows.js';
import { NO_DISK } from '../../store/disk.js';
import { RowStore } from '../../store/row-store.js';
import { MEMORY_BYTES } from './file-settings.js';
import type { FileWorkers } from './file-workers.js';

/** The product table of a run on files. The reading thread keeps its rows, and every worker gets the changes. */
export class FileProducts {
  readonly #rows = new RowStore(NO_DISK, MEMORY_BYTES);
  readonly #ids = new Set<string>();
  #changed: Product[] = [];

  constructor(private readonly workers: FileWorkers) {}

  get size(): number {
    return this.#ids.size;
  }

  /** Returns whether the event has changed anything. */
  add(events: EventBatch, event: number): boolean | Refusal {
    const product = foldProduct(this.#rows, events, event, this.#ids.size);
    if (product instanceof Refusal || !product) return product ?? false;
    this.#ids.add(product.itemId);
    this.#changed.push(product);
    return true;
  }

  async send(): Promise<void> {
    if (this.#changed.length === 0) return;
    const products = this.#changed;
    this.#changed = [];
    this.#rows.commit(false);
    await this.workers.onEveryThread((worker) => worker.setProducts(products));
  }
}
