import { cacheBytesOf } from '../../config/cache-size.js';
import type { Config } from '../../config/schema.js';
import type { PartitionState } from '../../engine/partition-state.js';
import type { Transition } from '../../engine/records.js';
import type { EvictedLetters } from '../../metrics/commit-counts.js';
import type { Settings } from '../../models/definitions/settings.js';
import { type Model, Models } from '../../models/model.js';
import { DataFolder } from '../../store/data-folder.js';
import type { Change } from '../../store/disk.js';
import { Journal } from '../../store/journal.js';
import { GroupedJournal } from '../../store/journal-groups.js';
import { LevelDisk } from '../../store/level-disk.js';
import { openState, STORED_PREFIXES } from '../../store/migrations/partition.js';
import { integerFormat } from '../../store/record-format.js';
import { RowStore } from '../../store/row-store.js';
import type { DeadLetter, Refused } from '../dead-letter.js';
import {
  DEAD_LETTER_COUNT,
  MODEL_PREFIX,
  modelIn,
  modelRecord,
  refuseUnfinishedRestore,
  statePath,
} from './folder-layout.js';
import { DEAD_LETTERS, TRANSITIONS } from './journals.js';
import { customersOfLetter } from './letter-customers.js';
import type { StoredLetter } from './letter-format.js';
import { evictedLetters, letterGroup } from './letter-groups.js';

const DEAD_LETTER_BYTES = 65_536;
/** A source's message, such as a shop's whole order, is far larger than an event. */
const SOURCE_LETTER_BYTES = 2 ** 20;
const PAGE = 500;

/** The outputs of one round, other than rows. */
export interface News {
  transitions: Transition[];
  /** For each erased customer, how many of `transitions` came before the erasure. */
  erased: Map<string, number>;
  /** `sender` is the source whose message was mapped to the refused event. */
  refused: (Refused & { sender?: string })[];
}

/** One LevelDB that holds what Kafka would: state, models, transitions and dead letters. */
export class EmbeddedStore {
  readonly models = new Models();
  /** The number of the last transition that is durable. */
  lastTransition: number;

  private constructor(
    private readonly folder: DataFolder,
    readonly disk: LevelDisk,
    readonly state: PartitionState,
    private readonly transitions: Journal<Transition>,
    private readonly deadLetters: GroupedJournal<StoredLetter>,
    private lastDeadLetter: number,
  ) {
    this.lastTransition = state.progress.transitions;
  }

  static async open(config: Config, settings: Settings): Promise<EmbeddedStore> {
    const folder = await DataFolder.open(config.data, 'embedded');
    let disk: LevelDisk | undefined;
    try {
      refuseUnfinishedRestore(folder.path);
      disk = await LevelDisk.open(statePath(folder.path));
      const rows = new RowStore(disk, cacheBytesOf(config));
      await rows.warm(STORED_PREFIXES);
      const state = openState(rows, settings);
      await state.loadProducts();
      const count = disk.get(DEAD_LETTER_COUNT);
      const lastDeadLetter = count ? integerFormat.decode(DEAD_LETTER_COUNT, count) : 0;
      // Opening a journal may write to it.
      await folder.markFormat();
      const store = new EmbeddedStore(
        folder,
        disk,
        state,
        await Journal.open(TRANSITIONS, disk, state.progress.transitions),
        await GroupedJournal.open(DEAD_LETTERS, disk, lastDeadLetter),
        lastDeadLetter,
      );
      for (const row of await disk.scan({ prefix: MODEL_PREFIX })) store.models.adopt(modelIn(row));
      return store;
    } catch (error) {
      await disk?.close();
      await folder.close();
      throw error;
    }
  }

  /**
   * Commits in one synced batch. Returns whether there was anything to write, and the dead letters
   * that were evicted.
   */
  async commit(
    { transitions, erased, refused }: News,
    force: boolean,
  ): Promise<{ hasChanges: boolean; evicted: EvictedLetters[] }> {
    let evicted: EvictedLetters[] = [];
    const { rows, progress } = this.state;
    const hasChanges = this.state.prepareCommit(force);
    if (hasChanges) {
      const changes = rows.changes();
      if (erased.size > 0) this.#erase(new Set(erased.keys()), changes);
      for (const [i, transition] of transitions.entries()) {
        const isErased = i < (erased.get(transition.customerId) ?? 0);
        this.transitions.append(
          this.lastTransition + 1 + i,
          isErased ? undefined : transition,
          changes,
        );
      }
      if (refused.length > 0) {
        this.#addDeadLetters(refused, new Set(erased.keys()), changes);
        evicted = evictedLetters(this.deadLetters.evict(changes));
      }
      await this.disk.write(changes, true);
      this.lastTransition = progress.transitions;
    }
    rows.commit(true);
    rows.tidy();
    return { hasChanges, evicted };
  }

  /**
   * Stores the models before it adopts them, so that no label comes from a model that is not
   * durable.
   */
  async publish(models: readonly Model[]): Promise<void> {
    if (models.length > 0) await this.disk.write(models.map(modelRecord), true);
    for (const model of models) this.models.adopt(model);
  }

  async readTransitions(after: number): Promise<{ number: number; transition: Transition }[]> {
    const entries = await this.transitions.read(after, PAGE);
    return entries.map(({ number, entry }) => ({ number, transition: entry }));
  }

  /** One page of the dead letters numbered up to `upTo`, which by default is the newest. */
  async readDeadLetters(
    after: number,
    upTo = this.lastDeadLetter,
  ): Promise<{ letters: DeadLetter[]; after: number; upTo: number }> {
    const rows = (await this.deadLetters.read(after, PAGE)).filter(({ number }) => number <= upTo);
    const letters = rows.map(({ number, entry }) => ({ position: String(number), ...entry }));
    return { letters, after: rows.length < PAGE ? upTo : rows[rows.length - 1].number, upTo };
  }

  async close(): Promise<void> {
    await this.disk.close();
    await this.folder.close();
  }

  /**
   * Deletes erased customers' journal entries. Journals are limited by length, so those might never
   * expire.
   */
  #erase(customers: ReadonlySet<string>, changes: Change[]): void {
    this.transitions.erase(customers, changes);
    this.deadLetters.erase(customers, changes);
  }

  #addDeadLetters(refused: News['refused'], erased: ReadonlySet<string>, changes: Change[]): void {
    for (const { value, refusal, source, metadata, sender } of refused) {
      const most = source === undefined ? DEAD_LETTER_BYTES : SOURCE_LETTER_BYTES;
      const letter = {
        code: refusal.code,
        reason: refusal.reason,
        value: value.subarray(0, most),
        truncated: value.length > most,
        source,
        metadata,
      };
      const isErased =
        erased.size > 0 && customersOfLetter({ ...letter, value }).some((id) => erased.has(id));
      if (isErased) continue;
      const group = letterGroup(refusal.code, source ?? sender);
      this.lastDeadLetter = this.deadLetters.append(group, letter, changes);
    }
    changes.push([DEAD_LETTER_COUNT, integerFormat.encode(DEAD_LETTER_COUNT, this.lastDeadLetter)]);
  }
}
