// The thread that holds the data folder's one partition. The main thread keeps HTTP and the learner.

import { Unavailable } from '../../base/errors.js';
import { preciseNow, type Remote } from '../../base/thread.js';
import { Wakeup } from '../../base/wakeup.js';
import { wallNow } from '../../base/wall-clock.js';
import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import type { Outputs } from '../../engine/outputs.js';
import { Partition } from '../../engine/partition.js';
import type { SweepResult } from '../../engine/sweep-schedule.js';
import { EventBatch } from '../../events/event-batch.js';
import { parseJsonEvent } from '../../events/json-event.js';
import { Refusal } from '../../events/refusal.js';
import { CommitCounts } from '../../metrics/commit-counts.js';
import type { Settings } from '../../models/definitions/settings.js';
import type { Model } from '../../models/model.js';
import type { Fitted } from '../../models/training/learner.js';
import { upgradePartition } from '../../store/migrations/partition.js';
import { answer } from '../answer.js';
import type { Refused } from '../dead-letter.js';
import { PartitionAudiences } from '../partition-audiences.js';
import { headlineTeller, logOf, type PartitionHost } from '../partition-host.js';
import type { Answer, StoreQuestion } from '../question.js';
import type { Context } from '../service.js';
import { Sweeper } from '../sweeper.js';
import type { WebhookSecrets } from '../webhooks/secrets.js';
import { EmbeddedStore, type News } from './embedded-store.js';
import { EvictionLog } from './eviction-log.js';
import { type Entry, IntakeQueue } from './intake-queue.js';

export interface EmbeddedHost extends PartitionHost {
  onTransitions(last: number): void;
  onSwept(result: SweepResult): void;
}

export class EmbeddedWorker {
  readonly #settings: Settings;
  readonly #queue = new IntakeQueue();
  readonly #batch = new EventBatch();
  readonly #work = new Wakeup();
  readonly #evictionLog = new EvictionLog((details, message) =>
    logOf(this.host).warn(details, message),
  );
  /** These four are there once `open` has ended. */
  #store!: EmbeddedStore;
  #partition!: Partition;
  #audiences!: PartitionAudiences;
  #tellHeadline!: () => void;
  /** It need not last: after a restart the load is sampled and fitted again. */
  #fitted: Fitted | undefined;
  #isStopping = false;

  constructor(
    private readonly config: Config,
    private readonly webhookSecrets: WebhookSecrets,
    private readonly host: Remote<EmbeddedHost>,
  ) {
    this.#settings = toSettings(config);
  }

  async open(): Promise<{ models: Model[]; lastTransition: number }> {
    const settings = this.#settings;
    this.#store = await EmbeddedStore.open(this.config, settings);
    const { state, models, lastTransition } = this.#store;
    this.#partition = new Partition({ index: 0, count: 1, settings, state, models }, wallNow());
    await upgradePartition(this.#partition, {
      disk: this.#store.disk,
      commit: () => this.#store.commit({ transitions: [], erased: new Map(), refused: [] }, true),
      log: logOf(this.host, { partition: 0 }),
    });
    const { webhookSecrets, host } = this;
    this.#audiences = new PartitionAudiences(
      0,
      this.#partition,
      { settings, webhookSecrets, host },
      () => this.#work.notify(),
    );
    await this.#audiences.webhooks.start();
    this.#tellHeadline = headlineTeller(0, this.#partition, this.host);
    this.#tellHeadline();
    return { models: models.all(), lastTransition };
  }

  /** Ends after `stop`, once the requests that are waiting have been served. */
  async run(): Promise<void> {
    const sweeper = new Sweeper(this.#partition, () => this.config.sweep.cpuShare);
    const { webhooks } = this.#audiences;
    try {
      while (!this.#isStopping || !this.#queue.isEmpty) {
        await this.#round(sweeper);
        const isIdle = this.#queue.isEmpty && !webhooks.hasWork && !this.#isStopping;
        await this.#work.wait(isIdle ? sweeper.waitMs() : 0);
      }
    } finally {
      this.#isStopping = true;
      webhooks.close();
      this.#evictionLog.flush();
      this.#queue.fail(new Unavailable('Shoal has failed and is stopping; send the events again'));
    }
  }

  stop(): void {
    this.#isStopping = true;
    this.#work.notify();
  }

  close(): Promise<void> {
    return this.#store.close();
  }

  /** The events come end to end, with where each one ends. `sender` is the source that they were mapped from. */
  async ingest(
    { bytes, ends }: { bytes: Uint8Array; ends: number[] },
    arrivedAt: number,
    letters: readonly Refused[],
    sender: string | undefined,
  ): Promise<(Refusal | undefined)[]> {
    if (this.#isStopping) throw new Unavailable('Shoal is stopping');
    const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const refusals = this.#queue.add([
      ...ends.map((end, i) => ({
        value: all.subarray(i > 0 ? ends[i - 1] : 0, end),
        arrivedAt,
        sender,
      })),
      ...letters.map((letter) => ({ ...letter, value: Buffer.from(letter.value), arrivedAt })),
    ]);
    this.#work.notify();
    return (await refusals).slice(0, ends.length);
  }

  answer(question: StoreQuestion): Promise<Answer<StoreQuestion>> {
    if (question.about === 'closure' || question.about === 'undo') this.#work.notify();
    return answer(question, this.#partition, this.#audiences);
  }

  async publish(models: Model[], fitted: Fitted | undefined): Promise<void> {
    await this.#store.publish(models);
    this.#fitted = fitted ?? this.#fitted;
    this.#work.notify();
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

  async #round(sweeper: Sweeper): Promise<void> {
    const store = this.#store;
    const counts = new CommitCounts();
    const news: News = { transitions: [], erased: new Map(), refused: [] };
    const outputs: Outputs = {
      tombstone: (id) => news.erased.set(id, news.transitions.length),
      transition(transition) {
        news.transitions.push(transition);
        counts.addTransition(transition);
      },
      audienceChange: (change) => counts.addAudienceChange(change),
      expense: (actual, predicted) => counts.expenses.push({ actual, predicted }),
    };
    // 1. Note what webhooks have taken, ring timers, and sweep one slice.
    this.#audiences.webhooks.applyEdits();
    const swept = await sweeper.step(outputs);
    // 2. Fold the events that are waiting, and label whoever they touch.
    const entries = this.#queue.take();
    const taken = this.#parse(entries);
    const verdicts = this.#partition.apply(this.#batch, wallNow(), outputs);
    for (const [event, refusal] of verdicts.refusals) taken[event].refusal = refusal;
    news.refused = entries.filter((entry): entry is Entry & Refused => entry.refusal !== undefined);
    this.#partition.advance({ others: [], fitted: this.#fitted }, false, wallNow());
    // 3. Write the rows, transitions and dead letters in one synced batch.
    const startedAt = preciseNow();
    const { hasChanges, evicted } = await store.commit(news, entries.length > 0);
    if (hasChanges) {
      counts.evictedLetters = evicted;
      this.#evictionLog.add(evicted);
      counts.addEvents(this.#batch, verdicts);
      for (const { refusal, arrivedAt } of entries) {
        if (refusal) counts.addRefusal(refusal);
        else counts.addArrivals(arrivedAt, 1);
      }
      counts.lookups = store.state.rows.takeLookups();
      counts.span = [startedAt, preciseNow()];
      this.host.onCommitted(0, counts);
      if (news.transitions.length > 0) this.host.onTransitions(store.lastTransition);
    }
    this.#audiences.onCommitted();
    if (swept) this.host.onSwept(swept);
    this.#tellHeadline();
    // 4. Only now acknowledge.
    this.#queue.acknowledge();
  }

  /** Fills the batch, and returns the entries that are in it. */
  #parse(entries: readonly Entry[]): Entry[] {
    this.#batch.clear();
    return entries.filter((entry) => {
      if (entry.refusal) return false;
      const event = parseJsonEvent(entry.value, this.#settings.calendar);
      if (event instanceof Refusal) entry.refusal = event;
      else this.#batch.push(event);
      return !entry.refusal;
    });
  }
}

export const start = (
  { config, webhookSecrets }: Pick<Context, 'config' | 'webhookSecrets'>,
  host: Remote<EmbeddedHost>,
): EmbeddedWorker => new EmbeddedWorker(config, webhookSecrets, host);
