import { preciseNow } from '../../../base/thread.js';
import { Wakeup } from '../../../base/wakeup.js';
import { wallNow } from '../../../base/wall-clock.js';
import { Partition } from '../../../engine/partition.js';
import type { PartitionState } from '../../../engine/partition-state.js';
import type { SweepResult } from '../../../engine/sweep-schedule.js';
import type { EventBatch } from '../../../events/event-batch.js';
import { openState, upgradePartition } from '../../../store/migrations/partition.js';
import { answer } from '../../answer.js';
import { PartitionAudiences } from '../../partition-audiences.js';
import { headlineTeller, logOf } from '../../partition-host.js';
import type { Answer, StoreQuestion } from '../../question.js';
import { Sweeper } from '../../sweeper.js';
import type { Link } from '../client/link.js';
import { homePartition } from '../client/message.js';
import type { TransactionWriter } from '../client/writers.js';
import type { Checkpoint } from './checkpoint.js';
import { Intake } from './intake.js';
import type { Replica } from './replica.js';
import { Reporter } from './reporter.js';
import type { TaskContext } from './task-context.js';
import { Transaction } from './transaction.js';

/** Commits begin at least this far apart. One that follows a pause begins at once. */
const COMMIT_MS = 100;
/** With a backlog nobody waits for one event, and larger commits clear it sooner. */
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

/** Works one partition, commit after commit. After any error it is thrown away, memory and all. */
export class PartitionTask {
  #hasCaughtUp = false;
  #underWay: Promise<void> | undefined;
  #committedAt = Number.NEGATIVE_INFINITY;
  #swept: SweepResult | undefined;
  readonly #state: PartitionState;
  readonly #partition: Partition;
  readonly #sweeper: Sweeper;
  readonly #audiences: PartitionAudiences;
  readonly #intake: Intake;
  readonly #transaction: Transaction;
  readonly #reporter: Reporter;
  readonly #tellHeadline: () => void;
  readonly #work = new Wakeup();

  constructor(
    private readonly context: TaskContext,
    private readonly taken: Taken,
  ) {
    const { settings, config, topics, models, host } = context;
    const { index, link, replica, checkpoint } = taken;
    const state = openState(replica.rows, settings);
    this.#state = state;
    const isLocal = (id: string): boolean => homePartition(id, topics.partitions) === index;
    this.#partition = new Partition(
      { index, count: topics.partitions, settings, state, models, isLocal, input: 'partitioned' },
      wallNow(),
    );
    this.#sweeper = new Sweeper(this.#partition, () => config.sweep.cpuShare / context.owned);
    this.#audiences = new PartitionAudiences(index, this.#partition, context, () =>
      this.#work.notify(),
    );
    this.#intake = new Intake(
      link,
      context,
      index,
      checkpoint,
      state.progress.watermark === null,
      () => this.#work.notify(),
    );
    this.#transaction = new Transaction(context, index);
    this.#reporter = new Reporter(link, context, index, this.#partition, this.#intake.progress);
    this.#tellHeadline = headlineTeller(index, this.#partition, host);
  }

  /** Before it is asked anything. */
  async prepare(signal: AbortSignal): Promise<void> {
    const { index, replica } = this.taken;
    this.context.host.onPositions(index, this.#intake.offsets);
    await upgradePartition(this.#partition, {
      disk: replica.disk,
      flush: () => replica.flush(),
      commit: async (steps) => {
        this.#transaction.open();
        for (const step of steps) this.#transaction.passOn(step);
        await this.#commit();
        await replica.writeBehind(false);
        signal.throwIfAborted();
      },
      log: logOf(this.context.host, { partition: index }),
    });
    this.#tellHeadline();
    await this.#audiences.webhooks.start();
  }

  /**
   * Resolves with whether a customer who is not in the store can be called unknown: not before the
   * last owner's backlog has been read, nor while the store is behind what subscribers have seen.
   */
  async isCurrent(): Promise<boolean> {
    await this.#underWay;
    return this.#hasCaughtUp;
  }

  answer<Asked extends StoreQuestion>(question: Asked): Promise<Answer<Asked>> {
    if (question.about === 'undo') this.wake();
    return answer(question, this.#partition, this.#audiences);
  }

  /** Says that the rest of the deployment has reported something. */
  wake(): void {
    this.#work.notify();
  }

  /** Ends after the commit that is in the making when `signal` aborts. */
  run(signal: AbortSignal): Promise<void> {
    return this.#commitUntil(signal).finally(() => this.#audiences.webhooks.close());
  }

  async #commitUntil(signal: AbortSignal): Promise<void> {
    const { replica } = this.taken;
    // The last owner may have died with some that the group had not been told.
    this.#transaction.addOffsets(this.#intake.offsets);
    while (!signal.aborted) {
      this.#transaction.open();
      this.#hearCluster();
      do await this.#round(signal);
      while (await this.#goesOn(signal));
      this.#underWay = this.#commit();
      await this.#underWay;
      this.#audiences.onCommitted();
      this.#hasCaughtUp = this.#intake.hasReachedEnd;
      // 4. Report the partition's status, and a finished sweep's counts and samples.
      const heard = this.context.cluster;
      this.#hearCluster();
      await this.#reporter.report(this.#swept);
      this.#swept = undefined;
      // 5. Let the local disk catch up a little. It only ever gets committed rows.
      await replica.writeBehind(performance.now() - this.#committedAt > BACKLOG_COMMIT_MS);
      const hasWork =
        heard !== this.context.cluster ||
        this.#intake.hasNews ||
        replica.isWriting ||
        this.#transaction.owesOffsets ||
        this.#audiences.webhooks.hasWork;
      await this.#work.wait(hasWork ? 0 : this.#sweeper.waitMs(), signal);
    }
    if (this.#transaction.owesOffsets) {
      this.#transaction.open();
      await this.#commit();
    }
    await replica.flush();
  }

  async #round(signal: AbortSignal): Promise<void> {
    const transaction = this.#transaction;
    // 1. Note what webhooks have taken, ring timers, and sweep a slice if one is due.
    this.#audiences.webhooks.applyEdits();
    this.#swept ??= await this.#sweeper.step(transaction);
    // 2. Fold and label some of the events that have been fetched.
    const input = await this.#intake.take();
    const { events } = input;
    await this.#agreeOnCurrency(events, signal);
    transaction.addInput(
      input,
      events.count > 0 ? this.#partition.apply(events, wallNow(), transaction) : undefined,
    );
  }

  /** Waits for more events or for the sweep's next turn, unless it is time to commit. */
  async #goesOn(signal: AbortSignal): Promise<boolean> {
    const { hasNews, isBehind } = this.#intake;
    const until = hasNews
      ? this.#transaction.openedAt + (isBehind ? BACKLOG_COMMIT_MS : COMMIT_MS)
      : this.#committedAt + COMMIT_MS;
    const left = until - performance.now();
    const bytes = this.#transaction.bytes + this.#state.rows.changedBytes;
    if (left <= 0 || bytes >= COMMIT_BYTES || signal.aborted) return false;
    await this.#work.wait(
      hasNews ? 0 : Math.min(left, this.#swept ? left : this.#sweeper.waitMs()),
    );
    return !signal.aborted;
  }

  async #commit(): Promise<void> {
    const { groupId, host } = this.context;
    const { index, transactions, replica, checkpoint } = this.taken;
    const transaction = this.#transaction;
    const { rows } = this.#state;
    if (this.#state.prepareCommit(transaction.hasNews)) {
      const startedAt = preciseNow();
      this.#committedAt = performance.now();
      // 3. Commit outputs, forwarded events, changed rows and the checkpoint in one transaction.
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
    this.#tellHeadline();
  }

  /** Between commits. */
  #hearCluster(): void {
    const { cluster } = this.context;
    const { isDrained, isBehind, hasReachedEnd, progress } = this.#intake;
    const { watermark, currency, audiences } = this.#partition;
    currency.adopt(cluster.currency);
    audiences.attributeNames.hear(cluster.attributes, wallNow());
    // A partition with a backlog dates its outputs by its own events.
    if (Number.isFinite(cluster.clock) && isDrained) watermark.observe(cluster.clock, wallNow());
    progress.update(cluster);
    watermark.readUpTo = progress.limit;
    if (watermark.hold) watermark.hold.counts = cluster.buyers;
    const others = cluster.loads.toSpliced(this.taken.index, 1);
    this.#partition.advance(
      { others, fitted: cluster.fitted },
      isBehind || !hasReachedEnd,
      wallNow(),
    );
  }

  /** All partitions must take the same base currency, so the first sale with one waits for their choice. */
  async #agreeOnCurrency(events: EventBatch, signal: AbortSignal): Promise<void> {
    const { context } = this;
    const candidate = this.#partition.currency.candidateIn(events);
    if (candidate === undefined) return;
    if (context.cluster.currency === undefined) await this.#reporter.proposeCurrency(candidate);
    while (context.cluster.currency === undefined) {
      await this.#work.wait(COMMIT_MS, signal);
      signal.throwIfAborted();
    }
    this.#partition.currency.adopt(context.cluster.currency);
  }
}
