import { preciseNow, type Remote } from '../../base/thread.js';
import { wallNow } from '../../base/wall-clock.js';
import type { Outputs } from '../../engine/outputs.js';
import type { Partition } from '../../engine/partition.js';
import type { SweepResult } from '../../engine/sweep-schedule.js';
import type { Calendar } from '../../events/calendar.js';
import { EventBatch } from '../../events/event-batch.js';
import { parseJsonEvent } from '../../events/json-event.js';
import { Refusal } from '../../events/refusal.js';
import { CommitCounts } from '../../metrics/commit-counts.js';
import type { Fitted } from '../../models/learner.js';
import type { Apply, Backend } from '../commit-loop.js';
import type { Refused } from '../dead-letter.js';
import { logOf, type PartitionHost } from '../partition-host.js';
import type { EmbeddedStore, News } from './embedded-store.js';
import { EvictionLog } from './eviction-log.js';
import { type Entry, IntakeQueue } from './intake-queue.js';

export interface EmbeddedHost extends PartitionHost {
  onTransitions(last: number): void;
  onSwept(result: SweepResult): void;
}

/** After a round of at most `FEW_EVENTS` events, more small requests are expected for `INTERACTIVE_MS`. */
const [FEW_EVENTS, INTERACTIVE_MS] = [64, 1_000];
/** How long a commit with no events stays open for one of those requests. */
const LINGER_MS = 20;

export const noNews = (): News => ({ transitions: [], erased: new Map(), refused: [] });

/** Takes events from waiting requests, and commits each round as one synced LevelDB batch. */
export class FolderBackend implements Backend {
  readonly queue = new IntakeQueue();
  /** Not stored: after a restart, a load of history is sampled and fitted again. */
  fitted: Fitted | undefined;
  readonly #evictionLog = new EvictionLog((details, message) =>
    logOf(this.host).warn(details, message),
  );
  readonly #batch = new EventBatch();
  #counts = new CommitCounts();
  #news = noNews();
  #entries: Entry[] = [];
  #openedAt = 0;
  #interactiveUntil = 0;

  constructor(
    private readonly store: EmbeddedStore,
    private readonly partition: Partition,
    private readonly calendar: Calendar,
    private readonly host: Remote<EmbeddedHost>,
  ) {}

  get hasWork(): boolean {
    return !this.queue.isEmpty;
  }

  get isInteractive(): boolean {
    return performance.now() < this.#interactiveUntil;
  }

  begin(): Outputs {
    this.#openedAt = performance.now();
    const [counts, news] = [new CommitCounts(), noNews()];
    [this.#counts, this.#news] = [counts, news];
    return {
      tombstone: (id) => news.erased.set(id, news.transitions.length),
      transition(transition) {
        news.transitions.push(transition);
        counts.addTransition(transition);
      },
      audienceChange: (change) => counts.addAudienceChange(change),
      expense: (actual, predicted) => counts.expenses.push({ actual, predicted }),
    };
  }

  async round(apply: Apply): Promise<void> {
    this.#entries = this.queue.take();
    const { length } = this.#entries;
    if (length > 0)
      this.#interactiveUntil = length <= FEW_EVENTS ? performance.now() + INTERACTIVE_MS : 0;
    const parsed = this.#parse(this.#entries);
    const verdicts = apply(this.#batch);
    for (const [event, refusal] of verdicts.refusals) parsed[event].refusal = refusal;
    this.#counts.addEvents(this.#batch, verdicts);
    this.#news.refused = this.#entries.filter(
      (entry): entry is Entry & Refused => entry.refusal !== undefined,
    );
    this.partition.advance({ others: [], fitted: this.fitted }, false, wallNow());
  }

  /**
   * A round with events is committed at once. Short slices of a sweep wait for the next request's
   * commit, to avoid an fsync for each.
   */
  lingerMs(): number | undefined {
    const left = this.#openedAt + LINGER_MS - performance.now();
    return this.#entries.length === 0 && this.isInteractive && left > 0 ? left : undefined;
  }

  async commit(): Promise<void> {
    const { store, host } = this;
    const counts = this.#counts;
    const startedAt = preciseNow();
    const { hasChanges, evicted } = await store.commit(this.#news, this.#entries.length > 0);
    if (!hasChanges) return;
    counts.evictedLetters = evicted;
    this.#evictionLog.add(evicted);
    for (const { refusal, arrivedAt } of this.#entries) {
      if (refusal) counts.addRefusal(refusal);
      else counts.addArrivals(arrivedAt, 1);
    }
    counts.lookups = store.state.rows.takeLookups();
    counts.span = [startedAt, preciseNow()];
    host.onCommitted(0, counts);
    if (this.#news.transitions.length > 0) host.onTransitions(store.lastTransition);
  }

  async acknowledge(swept: SweepResult | undefined): Promise<void> {
    if (swept) this.host.onSwept(swept);
    this.queue.acknowledge();
  }

  /** Fails the requests that are still waiting. */
  close(error: Error): void {
    this.#evictionLog.flush();
    this.queue.fail(error);
  }

  /** Fills the batch, and returns the entries that are in it. */
  #parse(entries: readonly Entry[]): Entry[] {
    this.#batch.clear();
    return entries.filter((entry) => {
      if (entry.refusal) return false;
      const event = parseJsonEvent(entry.value, this.calendar);
      if (event instanceof Refusal) entry.refusal = event;
      else
        this.#batch.push(entry.address ? { ...event, ...entry.address, isAddressed: true } : event);
      return !entry.refusal;
    });
  }
}
