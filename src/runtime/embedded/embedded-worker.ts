// The worker thread for the data folder's one partition. The main thread has HTTP and the learner.

import { setTimeout as sleep } from 'node:timers/promises';
import { Unavailable } from '../../base/errors.js';
import type { Remote } from '../../base/thread.js';
import { wallNow } from '../../base/wall-clock.js';
import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import type { DestinationSecrets } from '../../destinations/secrets.js';
import { Partition } from '../../engine/partition.js';
import type { Refusal } from '../../events/refusal.js';
import type { Fitted } from '../../models/learner.js';
import type { Model } from '../../models/model.js';
import { upgradePartition } from '../../store/migrations/partition.js';
import { storedAudiences } from '../audience-editor.js';
import type { Block } from '../backup/parts.js';
import type { BackupOptions } from '../backup/take-backup.js';
import { CommitLoop } from '../commit-loop.js';
import type { Refused } from '../dead-letter.js';
import { logOf } from '../partition-host.js';
import type { Answer, StoreQuestion } from '../question.js';
import { SavedAudiences } from '../saved-audiences.js';
import type { Context } from '../service.js';
import { EmbeddedStore } from './embedded-store.js';
import { type EmbeddedHost, FolderBackend, noNews } from './folder-backend.js';
import { backUpStore } from './folder-backup.js';
import { takeInbox } from './inbox.js';

/**
 * An export would otherwise keep both threads busy, and single posts would queue behind it. While such
 * posts arrive, each page of a list is followed by a rest of this many times its own duration.
 */
const LIST_REST_FACTOR = 3;
const MAX_REST_MS = 50;

export class EmbeddedWorker {
  /** These three are set by `open`. */
  #store!: EmbeddedStore;
  #loop!: CommitLoop;
  #backend!: FolderBackend;
  readonly #stopped = new AbortController();
  readonly #backups = new Map<string, AsyncIterator<Block>>();
  #isStopping = false;

  constructor(
    private readonly config: Config,
    private readonly destinationSecrets: DestinationSecrets,
    private readonly host: Remote<EmbeddedHost>,
  ) {}

  async open(): Promise<{ models: Model[]; lastTransition: number }> {
    const { config, destinationSecrets, host } = this;
    const settings = toSettings(config);
    this.#store = await EmbeddedStore.open(config, settings);
    const { state, models } = this.#store;
    const savedAudiences = new SavedAudiences(config, settings);
    for (const saved of storedAudiences(state.rows)) savedAudiences.adopt(saved);
    const audiences = savedAudiences.inEffect;
    const partition = new Partition(
      { index: 0, count: 1, settings, state, models, audiences },
      wallNow(),
    );
    await upgradePartition(partition, {
      disk: this.#store.disk,
      commit: () => this.#store.commit(noNews(), true),
      log: logOf(host, { partition: 0 }),
    });
    const context = { settings, savedAudiences, destinationSecrets, host };
    this.#loop = new CommitLoop(0, partition, context, () => config.sweep.cpuShare);
    this.#backend = new FolderBackend(this.#store, partition, settings.calendar, host);
    await takeInbox(this.#store, partition, this.#backend);
    await this.#loop.start();
    return { models: models.all(), lastTransition: this.#store.lastTransition };
  }

  /** Ends after `stop`, once the requests that are waiting have been served. */
  async run(): Promise<void> {
    try {
      await this.#loop.run(this.#backend, this.#stopped.signal);
    } finally {
      this.#isStopping = true;
      this.#backend.close(
        new Unavailable('Shoal has failed and is stopping; send the events again'),
      );
    }
  }

  stop(): void {
    this.#isStopping = true;
    this.#endIfServed();
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  /**
   * `bytes` holds the events concatenated, and `ends` the offset at which each ends. `sender` is
   * the source that they were mapped from.
   */
  async ingest(
    { bytes, ends }: { bytes: Uint8Array; ends: number[] },
    arrivedAt: number,
    letters: readonly Refused[],
    sender: string | undefined,
  ): Promise<(Refusal | undefined)[]> {
    if (this.#isStopping) throw new Unavailable('Shoal is stopping');
    const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const refusals = this.#backend.queue.add([
      ...ends.map((end, i) => ({
        value: all.subarray(i > 0 ? ends[i - 1] : 0, end),
        arrivedAt,
        sender,
      })),
      ...letters.map((letter) => ({ ...letter, value: Buffer.from(letter.value), arrivedAt })),
    ]);
    this.#loop.work.notify();
    const answer = (await refusals).slice(0, ends.length);
    this.#endIfServed();
    return answer;
  }

  async answer(question: StoreQuestion): Promise<Answer<StoreQuestion>> {
    const start = performance.now();
    const answer = await this.#loop.answer(question);
    if (question.about === 'members' && this.#backend.isInteractive)
      await sleep(Math.min(MAX_REST_MS, LIST_REST_FACTOR * (performance.now() - start)));
    return answer;
  }

  async publish(models: Model[], fitted: Fitted | undefined): Promise<void> {
    await this.#store.publish(models);
    this.#backend.fitted = fitted ?? this.#backend.fitted;
    this.#loop.work.notify();
  }

  readTransitions(after: number): ReturnType<EmbeddedStore['readTransitions']> {
    return this.#store.readTransitions(after);
  }

  readDeadLetters(
    after: number,
    upTo: number | undefined,
  ): ReturnType<EmbeddedStore['readDeadLetters']> {
    return this.#store.readDeadLetters(after, upTo);
  }

  /**
   * Returns a backup's next block, or undefined after the last. The first call with an id starts
   * it.
   */
  async nextOfBackup(id: string, options: BackupOptions): Promise<Block | undefined> {
    const blocks =
      this.#backups.get(id) ?? backUpStore(this.#store.disk, options)[Symbol.asyncIterator]();
    this.#backups.set(id, blocks);
    return (await blocks.next()).value;
  }

  async endBackup(id: string): Promise<void> {
    await this.#backups.get(id)?.return?.();
    this.#backups.delete(id);
  }

  #endIfServed(): void {
    if (this.#isStopping && this.#backend.queue.isEmpty) this.#stopped.abort();
  }
}

export const start = (
  { config, destinationSecrets }: Pick<Context, 'config' | 'destinationSecrets'>,
  host: Remote<EmbeddedHost>,
): EmbeddedWorker => new EmbeddedWorker(config, destinationSecrets, host);
