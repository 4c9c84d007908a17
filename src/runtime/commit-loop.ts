import type { Remote } from '../base/thread.js';
import { Wakeup } from '../base/wakeup.js';
import { wallNow } from '../base/wall-clock.js';
import type { SavedAudience } from '../config/saved-audience.js';
import type { DestinationSecrets } from '../destinations/secrets.js';
import type { Outputs } from '../engine/outputs.js';
import type { Partition } from '../engine/partition.js';
import type { SweepResult } from '../engine/sweep-schedule.js';
import type { EventBatch } from '../events/event-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import { answer } from './answer.js';
import { PartitionAudiences } from './partition-audiences.js';
import { headlineTeller, type PartitionHost } from './partition-host.js';
import type { Answer, StoreQuestion } from './question.js';
import type { SavedAudiences } from './saved-audiences.js';
import { Sweeper } from './sweeper.js';

/**
 * The most input that one round folds. A larger round blocks the thread for longer, but writes each
 * customer's row and record once for more of their events.
 */
export const ROUND_BYTES = 2 ** 21;

const CHANGING_QUESTIONS: StoreQuestion['about'][] = ['closure', 'undo', 'editAudience'];

/** Folds a batch into the partition. */
export type Apply = (events: EventBatch) => ReturnType<Partition['apply']>;

/** Where a partition's input comes from and its commits go: a data folder, or Kafka. */
export interface Backend {
  /** Starts a commit, and returns what collects its outputs. */
  begin(): Outputs;
  /** Takes up to `ROUND_BYTES` of waiting input, and folds it with `apply`. */
  round(apply: Apply, signal: AbortSignal): Promise<void>;
  /** Adds a change to a saved audience to the commit, for the other partitions to read. */
  share?(saved: SavedAudience): void;
  /** How long to wait before one more round, or undefined if it is time to commit. */
  lingerMs(): number | undefined;
  /** Makes the changed rows, the outputs and the input position durable, all or nothing. */
  commit(): Promise<void>;
  /** Notifies senders and the learner of what has been committed. */
  acknowledge(swept: SweepResult | undefined): Promise<void>;
  /** Whether the next commit should start at once. */
  readonly hasWork: boolean;
  /**
   * Whether recent requests were small, so that their senders are probably waiting for each answer.
   */
  readonly isInteractive?: boolean;
}

interface LoopContext {
  settings: Settings;
  savedAudiences: SavedAudiences;
  destinationSecrets: DestinationSecrets;
  host: Remote<PartitionHost>;
}

/** Runs one partition, commit after commit. Nothing leaves the partition before it is durable. */
export class CommitLoop {
  readonly work = new Wakeup();
  readonly #audiences: PartitionAudiences;
  readonly #sweeper: Sweeper;
  readonly #tellHeadline: () => void;
  readonly #pauseEnded = new Wakeup();
  #pausedUntil = 0;
  #committing: Promise<void> | undefined;

  constructor(
    index: number,
    private readonly partition: Partition,
    context: LoopContext,
    sweepCpuShare: () => number,
  ) {
    this.#audiences = new PartitionAudiences(index, partition, context, () => this.work.notify());
    this.#sweeper = new Sweeper(partition, sweepCpuShare);
    this.#tellHeadline = headlineTeller(index, partition, context.host);
  }

  /**
   * Call this once the partition's rows are in the current format, and before `answer` or `run`.
   */
  async start(): Promise<void> {
    this.#tellHeadline();
    await this.#audiences.deliveries.start();
  }

  answer<Asked extends StoreQuestion>(asked: Asked): Promise<Answer<Asked>> {
    const question: StoreQuestion = asked;
    if (CHANGING_QUESTIONS.includes(question.about)) this.work.notify();
    return (
      question.about === 'pause'
        ? this.#pause(question.ms)
        : answer(question, this.partition, this.#audiences)
    ) as Promise<Answer<Asked>>;
  }

  /** Resolves when the commit that is being written, if any, is durable. */
  async committed(): Promise<void> {
    await this.#committing;
  }

  /** Ends after the commit that is open when `signal` aborts. */
  async run(backend: Backend, signal: AbortSignal): Promise<void> {
    const { deliveries, editor } = this.#audiences;
    try {
      while (!signal.aborted) {
        const swept = await this.#fill(backend, signal);
        while (performance.now() < this.#pausedUntil && !signal.aborted)
          await this.#pauseEnded.wait(this.#pausedUntil - performance.now(), signal);
        this.#committing = backend.commit();
        await this.#committing;
        this.#audiences.onCommitted();
        this.#tellHeadline();
        await backend.acknowledge(swept);
        const hasWork = backend.hasWork || deliveries.edits.hasWork || editor.hasWork;
        this.#audiences.followSaved();
        await this.work.wait(hasWork ? 0 : this.#sweeper.waitMs(), signal);
      }
    } finally {
      deliveries.close();
      editor.close();
    }
  }

  /**
   * Pauses commits for a backup, and resolves once none is in flight. The pause expires after `ms`,
   * in case the caller has died.
   */
  async #pause(ms: number): Promise<true> {
    this.#pausedUntil = performance.now() + ms;
    this.#pauseEnded.notify();
    await this.committed();
    return true;
  }

  /** Runs rounds until it is time to commit. Returns the result of a sweep that ended meanwhile. */
  async #fill(backend: Backend, signal: AbortSignal): Promise<SweepResult | undefined> {
    this.#audiences.followSaved();
    const outputs = backend.begin();
    const apply: Apply = (events) => {
      this.#sweeper.noteRound(events.count);
      return this.partition.apply(events, wallNow(), outputs);
    };
    let swept: SweepResult | undefined;
    do {
      this.#audiences.deliveries.edits.apply();
      for (const saved of this.#audiences.editor.applyEdits()) backend.share?.(saved);
      swept ??= await this.#sweeper.step(outputs, backend.isInteractive);
      await backend.round(apply, signal);
      const lingerMs = backend.lingerMs();
      if (lingerMs === undefined || signal.aborted) break;
      await this.work.wait(swept ? lingerMs : Math.min(lingerMs, this.#sweeper.waitMs()));
    } while (!signal.aborted);
    return swept;
  }
}
