import { type FoldSettings, refuseChange } from '../engine/fold-settings.js';
import type { Progress, State } from '../engine/state.js';
import type { Customer, OrderMark } from '../state/customer.js';
import type { Journey } from '../state/journey.js';
import { Changes } from './changes.js';
import type { Disk } from './disk.js';
import {
  customerFormat,
  integerFormat,
  journeyFormat,
  orderFormat,
  progressFormat,
} from './formats.js';
import { RowCache } from './row-cache.js';
import { StoredTable } from './stored-table.js';

const PROGRESS_KEY = 'progress';

/** A partition's state, on a disk. */
export class StoredState implements State {
  readonly progress: Progress;
  readonly customers: StoredTable<Customer>;
  readonly journeys: StoredTable<Journey>;
  readonly orders: StoredTable<OrderMark>;
  readonly eventIds: StoredTable<number>;
  readonly erasures: StoredTable<number>;
  readonly #tables: Pick<StoredTable<number>, 'pack' | 'drain'>[];
  readonly #changes = new Changes();
  #isDrained = false;
  #drainedProgress: string;

  constructor(disk: Disk, basis: FoldSettings, cacheBytes: number) {
    this.customers = new StoredTable(
      'c',
      customerFormat,
      disk,
      this.#changes,
      new RowCache(cacheBytes),
    );
    this.journeys = new StoredTable('j', journeyFormat, disk, this.#changes);
    this.orders = new StoredTable('o', orderFormat, disk, this.#changes);
    this.eventIds = new StoredTable('i', integerFormat, disk, this.#changes);
    this.erasures = new StoredTable('e', integerFormat, disk, this.#changes);
    this.#tables = [this.customers, this.journeys, this.orders, this.eventIds, this.erasures];
    const stored = disk.get(PROGRESS_KEY);
    this.progress = stored
      ? progressFormat.decode(PROGRESS_KEY, stored)
      : {
          basis,
          profiles: 0,
          now: null,
          customers: 0,
          erasures: 0,
          transitions: 0,
          sweptDay: null,
          published: '',
          idsPurgedAt: 0,
        };
    if (this.progress.customers > 0) refuseChange(this.progress.basis, basis);
    this.progress.basis = basis;
    this.#drainedProgress = this.#progressApartFromClock();
  }

  /** Ends a round that is not yet to be committed. Returns how many bytes its changes take. */
  pack(): number {
    if (this.#isDrained) this.#changes.clear();
    this.#isDrained = false;
    return this.#tables.reduce((bytes, table) => bytes + table.pack(), 0);
  }

  /**
   * Hands over all that has changed, for the runtime to commit. The ticking of the clock alone is
   * no change, unless `force` says that there will be a commit anyway. The next round empties it.
   */
  drain(force: boolean): Changes {
    const changes = this.#changes;
    this.pack();
    for (const table of this.#tables) table.drain();
    this.#isDrained = true;
    const progress = this.#progressApartFromClock();
    if (force || changes.length > 0 || progress !== this.#drainedProgress) {
      changes.push([PROGRESS_KEY, progressFormat.encode(PROGRESS_KEY, this.progress)]);
      this.#drainedProgress = progress;
    }
    return changes;
  }

  #progressApartFromClock(): string {
    return JSON.stringify({ ...this.progress, now: null });
  }
}
