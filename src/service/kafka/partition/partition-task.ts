import { Wakeup } from '../../../base/wakeup.js';
import { foldSettingsOf } from '../../../engine/fold-settings.js';
import { Partition } from '../../../engine/partition.js';
import type { SweepResult } from '../../../engine/sweep-schedule.js';
import type { Report } from '../../../engine/sweep-stats.js';
import type { PartitionStatus } from '../../../metrics/partition-metrics.js';
import { StoredState } from '../../../store/stored-state.js';
import { answer } from '../../answer.js';
import type { Answer, Question } from '../../question.js';
import { Sweeper } from '../../sweeper.js';
import type { Link } from '../client/link.js';
import { type TransactionWriter, Writer } from '../client/writers.js';
import { cacheBytesOf, type Deployment } from '../deployment.js';
import type { ClusterState } from '../group/cluster-state.js';
import { reportMessage, sampleMessage } from '../learning-messages.js';
import type { Checkpoint } from './checkpoint.js';
import { Intake } from './intake.js';
import type { Replica } from './replica.js';
import { Transaction } from './transaction.js';

/** Commits begin at least this far apart. One that follows a pause begins at once. */
const COMMIT_MS = 100;
/** With a backlog nobody waits for one event, and larger commits clear it sooner. */
const BACKLOG_COMMIT_MS = 500;
const COMMIT_BYTES = 2 * 2 ** 20;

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
  #report: Report | undefined;
  #hasCaughtUp = false;
  #underWay: Promise<void> | undefined;
  #committedAt = Number.NEGATIVE_INFINITY;
  readonly #state: StoredState;
  readonly #partition: Partition;
  readonly #sweeper: Sweeper;
  readonly #intake: Intake;
  readonly #transaction: Transaction;
  readonly #writer: Writer;
  readonly #status: PartitionStatus;
  readonly #work = new Wakeup();

  constructor(
    private readonly deployment: Deployment,
    private readonly cluster: ClusterState,
    private readonly taken: Taken,
    /** How many partitions share this process. */
    owned: () => number,
  ) {
    const { settings, config, topics } = deployment;
    const { index, link, replica, checkpoint } = taken;
    const state = new StoredState(replica.disk, foldSettingsOf(settings), cacheBytesOf(deployment));
    const { models } = cluster;
    this.#state = state;
    this.#partition = new Partition(
      { index, count: topics.partitions, settings, state, models },
      Date.now(),
    );
    this.#sweeper = new Sweeper(this.#partition, () => config.sweep.cpuShare / owned());
    this.#intake = new Intake(link, deployment, index, checkpoint, () => this.#work.notify());
    this.#transaction = new Transaction(deployment, index);
    this.#writer = new Writer(link);
    this.#status = deployment.metrics.partitions.statusOf(index);
    this.#status.lag = deployment.lag.behind(index, checkpoint);
  }

  /** The last sweep's counts, with the customers and the clock as they stand. */
  report(): Report | undefined {
    const now = this.#partition.now(Date.now())?.time;
    const { customers } = this.#state.progress;
    const tallies = this.#report?.tallies ?? {};
    return now === undefined ? undefined : { partition: this.taken.index, now, customers, tallies };
  }

  /**
   * Resolves with whether a customer who is not in the store can be called unknown: not before the
   * last owner's backlog has been read, nor while the store is behind what subscribers have seen.
   */
  async isCurrent(): Promise<boolean> {
    await this.#underWay;
    return this.#hasCaughtUp;
  }

  answer<Asked extends Question>(question: Asked): Promise<Answer<Asked>> {
    return answer(question, this.#partition, this.#state);
  }

  /** Ends after the commit that is in the making when `signal` aborts. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.#transaction.open();
      this.#shareClock();
      const swept = await this.#sweep();
      do await this.#round(signal);
      while (await this.#goesOn(signal));
      this.#underWay = this.#commit();
      await this.#underWay;
      // 7. Tell the learner and the other instances what a finished sweep has seen.
      if (swept) await this.#announce(swept);
      await this.#work.wait(this.#intake.hasNews ? 0 : this.#sweeper.waitMs(), signal);
    }
  }

  /** 1. Sweep the slices that are due. They read committed rows, so they come before any event. */
  async #sweep(): Promise<SweepResult | undefined> {
    let swept: SweepResult | undefined;
    const until = performance.now() + COMMIT_MS / 2;
    while (!swept && this.#sweeper.waitMs() === 0 && performance.now() < until)
      swept = await this.#sweeper.step(() => this.#settle());
    return swept;
  }

  async #round(signal: AbortSignal): Promise<void> {
    // 2. Fold a few hundred of the events that have been fetched.
    const haul = await this.#intake.take(signal);
    this.#transaction.addInput(haul, await this.#partition.apply(haul.events, Date.now()));
    // 3. Label whoever they touched, and encode their records and rows.
    this.#settle();
  }

  #settle(): void {
    this.#transaction.addOutput(this.#partition.settle(Date.now()), this.#partition);
    this.#transaction.bytes += this.#state.pack();
  }

  /** Waits for more events, unless it is time to commit. */
  async #goesOn(signal: AbortSignal): Promise<boolean> {
    const { hasNews, isBehind } = this.#intake;
    const until = hasNews
      ? this.#transaction.openedAt + (isBehind ? BACKLOG_COMMIT_MS : COMMIT_MS)
      : this.#committedAt + COMMIT_MS;
    const left = until - performance.now();
    if (left <= 0 || this.#transaction.bytes >= COMMIT_BYTES || signal.aborted) return false;
    await this.#work.wait(hasNews ? 0 : left);
    return !signal.aborted;
  }

  async #commit(): Promise<void> {
    const { groupId, metrics, lag } = this.deployment;
    const { index, transactions, replica, checkpoint } = this.taken;
    const changes = this.#state.drain(this.#transaction.hasNews);
    if (changes.length > 0) {
      this.#committedAt = performance.now();
      // 4. Forward other partitions' events first: once the checkpoint is past them, nobody will.
      await this.#writer.send(this.#transaction.forwards);
      // 5. Commit outputs, changed state and the checkpoint in one transaction.
      const group = { id: groupId, offsets: this.#transaction.offsets };
      const offset = await transactions.commit(
        this.#transaction.batches(changes, checkpoint),
        group,
      );
      // 6. Only now write the local store, which must never be ahead of the changelog.
      await replica.save(changes, checkpoint, offset);
      metrics.countCommit(this.#committedAt, this.#transaction.counts);
      metrics.store.countLookups(this.#state.customers.takeLookups());
      this.#status.committedAt = Date.now();
      this.#status.lag = lag.behind(index, checkpoint);
    }
    this.#hasCaughtUp = this.#intake.hasReachedEnd;
  }

  /** A partition with a backlog keeps its own time, or its unread sales would look like silence. */
  #shareClock(): void {
    const { now } = this.cluster;
    if (now !== undefined && this.#intake.isDrained) this.#partition.shareClock(now, Date.now());
  }

  /** Outside the transaction: if these are lost, the next owner's first sweep sends them anew. */
  async #announce({ report, samples }: SweepResult): Promise<void> {
    const { topics } = this.deployment;
    this.#report = report;
    this.#status.sweptAt = Date.now();
    await this.#writer.send([
      { topic: topics.samples, partition: 0, messages: samples.map(sampleMessage) },
      { topic: topics.reports, partition: 0, messages: [reportMessage(report)] },
    ]);
  }
}
