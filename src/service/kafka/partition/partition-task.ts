import { preciseNow } from '../../../base/thread.js';
import { Wakeup } from '../../../base/wakeup.js';
import { wallNow } from '../../../base/wall-clock.js';
import { foldSettingsOf } from '../../../engine/fold-settings.js';
import { isLoading } from '../../../engine/history-load.js';
import { Partition } from '../../../engine/partition.js';
import type { PartitionState } from '../../../engine/partition-state.js';
import type { SweepResult } from '../../../engine/sweep-schedule.js';
import type { Report } from '../../../engine/sweep-stats.js';
import { openState, upgradePartition } from '../../../store/migrations/partition.js';
import { answer } from '../../answer.js';
import { PartitionAudiences } from '../../partition-audiences.js';
import { headlineOf, headlineTeller } from '../../partition-host.js';
import type { Answer, StoreQuestion } from '../../question.js';
import { Sweeper } from '../../sweeper.js';
import type { Link } from '../client/link.js';
import { homePartition } from '../client/message.js';
import { type TransactionWriter, Writer } from '../client/writers.js';
import { reportMessage, sampleMessage } from '../learning-messages.js';
import type { Checkpoint } from './checkpoint.js';
import { Intake } from './intake.js';
import type { Replica } from './replica.js';
import type { TaskContext } from './task-context.js';
import { Transaction } from './transaction.js';

/** Commits begin at least this far apart. One that follows a pause begins at once. */
const COMMIT_MS = 100;
/** With a backlog nobody waits for one event, and larger commits clear it sooner. */
const BACKLOG_COMMIT_MS = 500;
const LOAD_REPORT_MS = 2_000;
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
  #loadReported = { status: '', at: 0 };
  readonly #state: PartitionState;
  readonly #partition: Partition;
  readonly #sweeper: Sweeper;
  readonly #audiences: PartitionAudiences;
  readonly #intake: Intake;
  readonly #transaction: Transaction;
  readonly #writer: Writer;
  readonly #tellHeadline: () => void;
  readonly #work = new Wakeup();

  constructor(
    private readonly context: TaskContext,
    private readonly taken: Taken,
  ) {
    const { settings, config, topics, models, host } = context;
    const { index, link, replica, checkpoint } = taken;
    const state = openState(replica.rows, foldSettingsOf(settings));
    this.#state = state;
    const isLocal = (id: string): boolean => homePartition(id, topics.partitions) === index;
    this.#partition = new Partition(
      { index, count: topics.partitions, settings, state, models, isLocal },
      wallNow(),
    );
    this.#sweeper = new Sweeper(this.#partition, () => config.sweep.cpuShare / context.owned);
    this.#audiences = new PartitionAudiences(index, this.#partition, context, () =>
      this.#work.notify(),
    );
    this.#intake = new Intake(link, context, index, checkpoint, () => this.#work.notify());
    this.#transaction = new Transaction(context, index);
    this.#writer = new Writer(link);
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
        this.#transaction.addSteps(steps);
        await this.#commit();
        await replica.writeBehind(false);
        signal.throwIfAborted();
      },
      log: (details, message) => this.context.log.info({ partition: index, ...details }, message),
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
    return answer(question, this.#partition, this.#audiences);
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
      do await this.#round();
      while (await this.#goesOn(signal));
      this.#underWay = this.#commit();
      await this.#underWay;
      this.#audiences.onCommitted();
      this.#hasCaughtUp = this.#intake.hasReachedEnd;
      // 5. Tell the learner and the other instances of a finished sweep, or of a load.
      await this.#announce();
      // 6. Let the local disk catch up a little. It only ever gets committed rows.
      await replica.writeBehind(performance.now() - this.#committedAt > BACKLOG_COMMIT_MS);
      const hasWork =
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

  async #round(): Promise<void> {
    const transaction = this.#transaction;
    // 1. Note what webhooks have taken, ring timers, and sweep a slice if one is due.
    this.#audiences.webhooks.applyEdits();
    this.#swept ??= await this.#sweeper.step(transaction);
    // 2. Fold and label some of the events that have been fetched.
    const input = await this.#intake.take();
    const { events } = input;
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
      // 3. Forward other partitions' events first: once the checkpoint is past them, nobody will.
      await this.#writer.send(transaction.forwards);
      // 4. Commit outputs, changed rows and the checkpoint in one transaction.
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

  #hearCluster(): void {
    const { now, loads, fitted } = this.context.cluster;
    const { isDrained, isBehind, hasReachedEnd } = this.#intake;
    // A partition with a backlog keeps its own time, or its unread sales would look like silence.
    if (now !== undefined && isDrained) this.#partition.shareClock(now, wallNow());
    const others = loads.toSpliced(this.taken.index, 1);
    this.#partition.load.advance({ others, fitted }, isBehind || !hasReachedEnd, wallNow());
  }

  /** Outside the transaction: if these are lost, the next owner sends them anew. */
  async #announce(): Promise<void> {
    const { topics, host } = this.context;
    const { report: counted, samples = [] } = this.#swept ?? {};
    this.#swept = undefined;
    if (counted) host.onSwept(counted);
    const report = this.#reportOf(counted);
    if (!report && samples.length === 0) return;
    await this.#writer.send([
      {
        topic: topics.samples,
        partition: 0,
        messages: samples.map((each) => sampleMessage(each, topics.sampleBytes)),
      },
      { topic: topics.reports, partition: 0, messages: report ? [reportMessage(report)] : [] },
    ]);
  }

  /** During a load no sweep counts, but the others must hear how far this partition has come. */
  #reportOf(counted: Report | undefined): Report | undefined {
    const headline = headlineOf(this.taken.index, this.#partition);
    if (!isLoading(headline.load)) return counted;
    const status = JSON.stringify(headline.load);
    const last = this.#loadReported;
    if (status === last.status && performance.now() - last.at < LOAD_REPORT_MS) return undefined;
    this.#loadReported = { status, at: performance.now() };
    return { ...headline, tallies: {} };
  }
}
