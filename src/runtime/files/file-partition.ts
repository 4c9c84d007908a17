import type { CustomerRow } from '../../customers/customer.js';
import { netOf } from '../../customers/ledger.js';
import { ANONYMOUS, APPLIED, REFUSED } from '../../engine/admission.js';
import { Partition } from '../../engine/partition.js';
import { PartitionState } from '../../engine/partition-state.js';
import type { Progress } from '../../engine/progress.js';
import { subjectOf } from '../../engine/records.js';
import { Sampler } from '../../engine/sampler.js';
import type { Event } from '../../events/event.js';
import { EventBatch } from '../../events/event-batch.js';
import type { Settings } from '../../models/definitions/settings.js';
import { Models } from '../../models/model.js';
import type { Catalog } from '../../products/catalog.js';
import type { Disk } from '../../store/disk.js';
import { HASHES, RowStore } from '../../store/row-store.js';
import { WriteBehind } from '../../store/write-behind.js';
import { sortByCustomer } from './by-customer.js';
import { EventSpill } from './event-spill.js';
import { FILE_PARTITIONS } from './file-settings.js';
import type { Parcel, RejectedRow } from './parcel.js';

const SLICE_CUSTOMERS = 4_096;

/** What became of a partition's rows. */
export interface FoldedRows {
  progress: Progress;
  counts: { accepted: number; anonymous: number; filtered: number };
  rejected: RejectedRow[];
}

/** The engine's partition, for files: it folds all events before anyone is labelled. */
export class FilePartition {
  readonly state: PartitionState;
  /** All its customers' money, as the last sample found it. */
  net = 0;
  readonly #partition: Partition;
  readonly #writeBehind: WriteBehind<undefined>;
  readonly #spill = new EventSpill();
  readonly #counts = { accepted: 0, anonymous: 0, filtered: 0 };
  readonly #rejected: RejectedRow[] = [];

  constructor(
    index: number,
    readonly settings: Settings,
    /** It stands still for the whole run. */
    private readonly wallTime: number,
    disk: Disk,
    memoryBytes: number,
    catalog: Catalog,
  ) {
    const rows = new RowStore(disk, memoryBytes);
    this.state = new PartitionState(rows, settings, catalog);
    const options = {
      index,
      count: FILE_PARTITIONS,
      settings,
      state: this.state,
      models: new Models(),
      // The run delivers every step of a merge.
      isLocal: () => false,
      input: 'file' as const,
    };
    this.#partition = new Partition(options, wallTime);
    this.#writeBehind = new WriteBehind(rows, async () => undefined);
  }

  async add(parcel: Parcel): Promise<void> {
    if (this.state.rows.isWhole) await this.#fold(parcel);
    else this.#spill.add(parcel);
  }

  /** For when every parcel has been added. */
  async finish(): Promise<FoldedRows> {
    for (const parcel of this.#spill.drain()) await this.#fold(parcel);
    return { progress: this.state.progress, counts: this.#counts, rejected: this.#rejected };
  }

  /** Takes steps of merges, after all that has been added. Gives those that follow from them. */
  async merge(steps: Event[]): Promise<Event[]> {
    for (const parcel of this.#spill.drain()) await this.#fold(parcel);
    const { passedOn } = this.#partition.apply(EventBatch.of(steps), this.wallTime);
    await this.makeRoom();
    return passedOn.filter((each) => typeof each !== 'number');
  }

  async sample(today: number, most: ConstructorParameters<typeof Sampler>[1]): Promise<Sampler> {
    const sampler = new Sampler(this.settings, most);
    const now = { time: 0, watermark: 0, day: today, isDated: true };
    this.net = 0;
    await this.visit((customer) => {
      this.net += netOf(customer);
      sampler.offer(customer, subjectOf(customer, today, this.settings), now);
    });
    return sampler;
  }

  async visit(onCustomer: (customer: CustomerRow) => void): Promise<void> {
    for (let from = 0; from < HASHES; await this.makeRoom())
      from = await this.state.scan(from, SLICE_CUSTOMERS, onCustomer);
  }

  /** Nothing here has to last, so the disk is written only when memory is full. */
  async makeRoom(): Promise<void> {
    const { rows } = this.state;
    rows.commit(false);
    if (rows.isFull) await this.#writeBehind.flush(undefined);
    rows.tidy();
  }

  async #fold({ batch, sources }: Parcel): Promise<void> {
    // Attributes and the steps of erasures go by their event's place, and few large files have any.
    const order =
      batch.attributes.size + batch.merges.size === 0 ? sortByCustomer(batch) : undefined;
    const { outcomes, refusals } = this.#partition.apply(batch, this.wallTime);
    const counts = this.#counts;
    for (let i = 0; i < outcomes.length; i++) {
      const rows = batch.rows[i];
      if (outcomes[i] === APPLIED) counts.accepted += rows;
      else if (outcomes[i] === ANONYMOUS) counts.anonymous += rows;
      else if (outcomes[i] !== REFUSED) counts.filtered += rows;
    }
    for (const [i, { reason }] of refusals) {
      const source = sources.get(order ? order[i] : i);
      this.#rejected.push({ file: '', line: 0, text: '', ...source, reason });
    }
    await this.makeRoom();
  }
}
