import { preciseNow } from '../../../base/thread.js';
import { wallNow } from '../../../base/wall-clock.js';
import type { SavedAudience } from '../../../config/saved-audience.js';
import type { Outputs } from '../../../engine/outputs.js';
import { Partition } from '../../../engine/partition.js';
import type { PartitionState } from '../../../engine/partition-state.js';
import type { SweepResult } from '../../../engine/sweep-schedule.js';
import type { EventBatch } from '../../../events/event-batch.js';
import type { Link } from '../../../kafka/link.js';
import { homePartition } from '../../../kafka/message.js';
import type { TransactionWriter } from '../../../kafka/writers.js';
import { openState, upgradePartition } from '../../../store/migrations/partition.js';
import { type Apply, type Backend, CommitLoop } from '../../commit-loop.js';
import { logOf } from '../../partition-host.js';
import type { Answer, StoreQuestion } from '../../question.js';
import type { Checkpoint } from './checkpoint.js';
import { Intake } from './intake.js';
import type { Replica } from './replica.js';
import { Reporter } from './reporter.js';
import { audienceMessage } from './shared-reader.js';
import type { TaskContext } from './task-context.js';
import { Transaction } from './transaction.js';

/**
 * The minimum time between the starts of two commits. After an idle period, a commit starts at
 * once.
 */
const COMMIT_MS = 100;
/** With a backlog, latency does not matter, and larger commits clear the backlog sooner. */
const BACKLOG_COMMIT_MS = 500;
const COMMIT_BYTES = 4 * 2 ** 20;

/** A partition that has been fenced and restored. */
export interface Taken {
  index: number;
  link: Link;
  transactions: TransactionWriter;
  replica: Replica;
  checkpoint: Checkpoint;
}

/**
 * Reads a partition's events from Kafka, and commits them in transactions. After any error the task
 * is discarded, with all its state in memory.
 */
export class PartitionTask implements Backend {
  #hasCaughtUp = false;
  #committedAt = Number.NEGATIVE_INFINITY;
  #seenCluster: TaskContext['cluster'] | undefined;
  readonly #state: PartitionState;
  readonly #partition: Partition;
  readonly #loop: CommitLoop;
  readonly #intake: Intake;
  readonly #transaction: Transaction;
  readonly #reporter: Reporter;

  constructor(
    private readonly context: TaskContext,
    private readonly taken: Taken,
  ) {
    const { settings, config, topics, models } = context;
    const { index, link, replica, checkpoint } = taken;
    const state = openState(replica.rows, settings, context.catalog);
    this.#state = state;
    const isLocal = (id: string): boolean => homePartition(id, topics.partitions) === index;
    this.#partition = new Partition(
      {
        index,
        count: topics.partitions,
        settings,
        state,
        models,
        audiences: context.savedAudiences.inEffect,
        isLocal,
        input: 'partitioned',
      },
      wallNow(),
    );
    const cpuShare = (): number => config.sweep.cpuShare / context.owned;
    this.#loop = new CommitLoop(index, this.#partition, context, cpuShare);
    this.#intake = new Intake(
      link,
      context,
      index,
      checkpoint,
      state.progress.watermark === null,
      () => this.#loop.work.notify(),
    );
    this.#transaction = new Transaction(context, index);
    this.#reporter = new Reporter(link, context, index, this.#partition, this.#intake.progress);
  }

  /** Upgrades the state and starts the commit loop. Call it before any query. */
  async prepare(signal: AbortSignal): Promise<void> {
    const { index, replica } = this.taken;
    this.context.host.onPositions(index, this.#intake.offsets);
    await upgradePartition(this.#partition, {
      disk: replica.disk,
      flush: () => replica.flush(),
      forwardsSteps: true,
      commit: async (steps) => {
        this.#transaction.open();
        for (const step of steps) this.#transaction.passOn(step);
        await this.commit();
        await replica.writeBehind(false);
        signal.throwIfAborted();
      },
      log: logOf(this.context.host, { partition: index }),
    });
    await this.#loop.start();
  }

  /**
   * Whether the store is up to date, so that a customer who is not in it is really unknown. It
   * waits for the commit in flight, which subscribers may already have seen, and is false until the
   * previous owner's backlog has been read.
   */
  async isCurrent(): Promise<boolean> {
    await this.#loop.committed();
    return this.#hasCaughtUp;
  }

  answer<Asked extends StoreQuestion>(question: Asked): Promise<Answer<Asked>> {
    return this.#loop.answer(question);
  }

  /** Wakes the commit loop, because there is news from the rest of the deployment. */
  wake(): void {
    this.#loop.work.notify();
  }

  /** Ends after the commit that is open when `signal` aborts. */
  async run(signal: AbortSignal): Promise<void> {
    // The previous owner may have died before it committed these offsets to the consumer group.
    this.#transaction.addOffsets(this.#intake.offsets);
    await this.#loop.run(this, signal);
    if (this.#transaction.owesOffsets) {
      this.#transaction.open();
      await this.commit();
    }
    await this.taken.replica.flush();
  }

  get hasWork(): boolean {
    return (
      this.#seenCluster !== this.context.cluster ||
      this.#intake.hasNews ||
      this.taken.replica.isWriting ||
      this.#transaction.owesOffsets
    );
  }

  begin(): Outputs {
    this.#transaction.open();
    this.#applyClusterNews();
    return this.#transaction;
  }

  async round(apply: Apply, signal: AbortSignal): Promise<void> {
    const input = await this.#intake.take();
    const { events } = input;
    await this.#agreeOnCurrency(events, signal);
    this.#transaction.addInput(input, events.count > 0 ? apply(events) : undefined);
  }

  share(saved: SavedAudience): void {
    this.#transaction.share(audienceMessage(saved));
  }

  lingerMs(): number | undefined {
    const { hasNews, isBehind } = this.#intake;
    const until = hasNews
      ? this.#transaction.openedAt + (isBehind ? BACKLOG_COMMIT_MS : COMMIT_MS)
      : this.#committedAt + COMMIT_MS;
    const left = until - performance.now();
    const bytes = this.#transaction.bytes + this.#state.rows.changedBytes;
    if (left <= 0 || bytes >= COMMIT_BYTES) return undefined;
    return hasNews ? 0 : left;
  }

  /** Outputs, forwarded events, changed rows and the checkpoint go in one transaction. */
  async commit(): Promise<void> {
    const { groupId, host } = this.context;
    const { index, transactions, replica, checkpoint } = this.taken;
    const transaction = this.#transaction;
    const { rows } = this.#state;
    if (!this.#state.prepareCommit(transaction.hasNews)) return;
    const startedAt = preciseNow();
    this.#committedAt = performance.now();
    const group = { id: groupId, offsets: transaction.takeOffsets() };
    replica.commit(
      checkpoint,
      await transactions.commit(transaction.batches(rows, checkpoint), group),
    );
    Object.assign(transaction.counts, {
      lookups: rows.takeLookups(),
      span: [startedAt, preciseNow()],
    });
    host.onCommitted(index, transaction.counts);
    host.onPositions(index, this.#intake.offsets);
  }

  /**
   * Reports to the learner, and flushes rows to the local disk. Only committed rows are written
   * there.
   */
  async acknowledge(swept: SweepResult | undefined): Promise<void> {
    this.#hasCaughtUp = this.#intake.hasReachedEnd;
    this.#applyClusterNews();
    await this.#reporter.report(swept);
    await this.taken.replica.writeBehind(performance.now() - this.#committedAt > BACKLOG_COMMIT_MS);
  }

  /** Applies the latest state of the whole deployment. Call it only between commits. */
  #applyClusterNews(): void {
    const { cluster } = this.context;
    this.#seenCluster = cluster;
    const { isDrained, isBehind, hasReachedEnd, progress } = this.#intake;
    const { watermark, currency, audiences } = this.#partition;
    currency.adopt(cluster.currency);
    audiences.attributeNames.hear(cluster.attributes, wallNow());
    // Adopt the deployment's clock only when caught up. With a backlog, outputs are dated by local
    // events.
    if (Number.isFinite(cluster.clock) && isDrained) watermark.observe(cluster.clock, wallNow());
    progress.update(cluster);
    watermark.readUpTo = progress.limit;
    watermark.slowestDay = cluster.slowestDay;
    if (watermark.hold) watermark.hold.counts = cluster.buyers;
    const others = cluster.loads.toSpliced(this.taken.index, 1);
    this.#partition.advance(
      { others, fitted: cluster.fitted },
      isBehind || !hasReachedEnd,
      wallNow(),
    );
  }

  /**
   * All partitions must choose the same base currency. So the first sale with a currency proposes
   * it, and waits for the deployment's choice.
   */
  async #agreeOnCurrency(events: EventBatch, signal: AbortSignal): Promise<void> {
    const { context } = this;
    const candidate = this.#partition.currency.candidateIn(events);
    if (candidate === undefined) return;
    if (context.cluster.currency === undefined) await this.#reporter.proposeCurrency(candidate);
    while (context.cluster.currency === undefined) {
      await this.#loop.work.wait(COMMIT_MS, signal);
      signal.throwIfAborted();
    }
    this.#partition.currency.adopt(context.cluster.currency);
  }
}
