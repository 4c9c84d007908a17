import type { Verdicts } from '../engine/admission.js';
import { foldSettingsOf } from '../engine/fold-settings.js';
import { Partition } from '../engine/partition.js';
import { PartitionState } from '../engine/partition-state.js';
import { subjectOf } from '../engine/records.js';
import { Sampler } from '../engine/sampler.js';
import type { EventBatch } from '../events/event-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import { Models } from '../models/model.js';
import type { CustomerRow } from '../state/customer.js';
import type { Disk } from '../store/disk.js';
import { HASHES, RowStore } from '../store/row-store.js';
import { WriteBehind } from '../store/write-behind.js';
import { sortByCustomer } from './by-customer.js';
import { FILE_PARTITIONS } from './file-settings.js';

const SLICE_CUSTOMERS = 4_096;

/** The engine's partition, for files: it folds all events before anyone is labelled. */
export class FilePartition {
  readonly state: PartitionState;
  readonly #partition: Partition;
  readonly #writeBehind: WriteBehind<undefined>;

  constructor(
    index: number,
    readonly settings: Settings,
    /** It stands still for the whole run. */
    private readonly wallTime: number,
    disk: Disk,
    memoryBytes: number,
  ) {
    const rows = new RowStore(disk, memoryBytes);
    this.state = new PartitionState(rows, foldSettingsOf(settings));
    const options = {
      index,
      count: FILE_PARTITIONS,
      settings,
      state: this.state,
      models: new Models(),
    };
    this.#partition = new Partition(options, wallTime);
    this.#writeBehind = new WriteBehind(rows, async () => undefined);
  }

  async apply(batch: EventBatch): Promise<Pick<Verdicts, 'outcomes' | 'refusals'>> {
    // Attributes go by their event's place, and few large files have any.
    const order = batch.attributes.size === 0 ? sortByCustomer(batch) : undefined;
    const verdicts = this.#partition.apply(batch, this.wallTime);
    await this.makeRoom();
    if (!order) return verdicts;
    const outcomes = new Uint8Array(order.length);
    for (let i = 0; i < order.length; i++) outcomes[order[i]] = verdicts.outcomes[i];
    const refusals = new Map([...verdicts.refusals].map(([i, refusal]) => [order[i], refusal]));
    return { outcomes, refusals };
  }

  async sample(today: number, most: ConstructorParameters<typeof Sampler>[1]): Promise<Sampler> {
    const sampler = new Sampler(this.settings, most);
    const now = { time: 0, day: today, isDated: true };
    await this.visit((customer) =>
      sampler.offer(customer, subjectOf(customer, today, this.settings), now),
    );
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
}
