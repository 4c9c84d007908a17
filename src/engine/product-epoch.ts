// Totals depend on the product table and on the conditions on products. When a sold product or the
// set of conditions changes, the partition's epoch is incremented. A row with an earlier epoch has
// its totals recomputed from the log when it is next read, and the sweep reads every row.
import type { Dictionary } from '../customers/dictionary.js';
import type { Catalog } from '../products/catalog.js';
import type { Progress } from './progress.js';

export class ProductEpoch {
  /** The last catalog revision that was processed. Undefined before the first check. */
  #seenRevision: number | undefined;
  #filters = '';

  constructor(
    private readonly progress: Progress,
    private readonly catalog: Catalog,
    private readonly dictionary: Dictionary,
  ) {}

  /** Sets the filters of the views that depend on products. */
  setFilters(filters: string): void {
    if (filters !== this.#filters) this.#seenRevision = undefined;
    this.#filters = filters;
  }

  /** Processes the catalog's changes, and returns the epoch. */
  current(): number {
    const { progress, catalog } = this;
    const filters = this.#filters;
    const stored = progress.products;
    if (this.#seenRevision === catalog.revision) return stored.epoch;
    // After a start, or with new filters, there is no revision to compare, so compare the digest.
    const changed =
      this.#seenRevision === undefined ? undefined : catalog.changedSince(this.#seenRevision);
    const isAffected = changed
      ? changed.some((itemId) => this.dictionary.mayHave(itemId))
      : stored.digest !== catalog.digest || stored.filters !== filters;
    const epoch = stored.epoch + Number(isAffected && progress.customers > 0);
    progress.products = { epoch, digest: catalog.digest, filters };
    this.#seenRevision = catalog.revision;
    return epoch;
  }
}
