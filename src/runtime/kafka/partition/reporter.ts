import { wallNow } from '../../../base/wall-clock.js';
import type { Partition } from '../../../engine/partition.js';
import type { SweepResult } from '../../../engine/sweep-schedule.js';
import type { Link } from '../../../kafka/link.js';
import { Writer } from '../../../kafka/writers.js';
import { headlineOf } from '../../partition-host.js';
import {
  type ClusterMessage,
  reportMessage,
  type Status,
  sampleMessage,
} from '../learning-messages.js';
import { type ReadProgress, STEP_MS } from './read-progress.js';
import type { TaskContext } from './task-context.js';

/** This many import tallies fit in the smallest `max.message.bytes` that the topic may have. */
const MAX_TALLIES = 16;

/** JSON has no infinity. */
const orNull = (time: number): number | null => (Number.isFinite(time) ? time : null);

/**
 * Sends a partition's status, counts and samples to the other partitions and the learner. They are
 * outside the transaction: if they are lost, the next owner sends its own.
 */
export class Reporter {
  readonly #writer: Writer;
  #lastSent = '';
  #attributesRevision = -1;

  constructor(
    link: Link,
    private readonly context: TaskContext,
    private readonly index: number,
    private readonly partition: Partition,
    private readonly progress: ReadProgress,
  ) {
    this.#writer = new Writer(link);
  }

  /** Call this after a commit. `swept` is the result of a sweep that ended in that commit. */
  async report(swept: SweepResult | undefined): Promise<void> {
    const { report, samples = [] } = swept ?? {};
    const messages: ClusterMessage[] = [];
    if (report) {
      this.context.host.onSwept(report);
      messages.push({ kind: 'counts', ...report });
    }
    const status = this.#changedStatus();
    if (status) messages.push(status);
    const names = this.partition.audiences.attributeNames;
    if (names.revision !== this.#attributesRevision)
      messages.push({ kind: 'attributes', partition: this.index, ...names.news });
    this.#attributesRevision = names.revision;
    // Import counts are published for a `shoal send` that connects only to the brokers.
    const tallies = this.partition.imports.takeChanged().slice(-MAX_TALLIES);
    if (tallies.length > 0) messages.push({ kind: 'imports', partition: this.index, tallies });
    if (messages.length + samples.length === 0) return;
    const { topics } = this.context;
    await this.#writer.send([
      {
        topic: topics.samples,
        partition: 0,
        messages: samples.map((each) => sampleMessage(each, topics.sampleBytes)),
      },
      { topic: topics.reports, partition: 0, messages: messages.map(reportMessage) },
    ]);
  }

  /** The first proposal in the topic becomes the base currency of every partition. */
  async proposeCurrency(currency: string): Promise<void> {
    const messages = [reportMessage({ kind: 'currency', partition: this.index, currency })];
    await this.#writer.send([{ topic: this.context.topics.reports, partition: 0, messages }]);
  }

  #changedStatus(): Status | undefined {
    const { partition, progress } = this;
    const { time, day, isDated } = partition.now(wallNow());
    const status: Status = {
      kind: 'status',
      ...headlineOf(this.index, partition),
      clock: isDated ? time : null,
      readUpTo: orNull(progress.readUpTo),
      completeUpTo: orNull(progress.completeUpTo),
      buyers: partition.state.progress.buyers,
      checkedUpTo: partition.state.progress.gaps.checkedUpTo,
    };
    const { load, gap, readUpTo, completeUpTo, buyers } = status;
    const step = isDated && [day, Math.floor(time / STEP_MS)];
    // Buyer counts change constantly, so they trigger a report only while there is a gap in sales.
    const news = JSON.stringify([step, load, gap, readUpTo, completeUpTo, gap && buyers]);
    if (news === this.#lastSent) return undefined;
    this.#lastSent = news;
    return status;
  }
}
