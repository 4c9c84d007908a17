import { setTimeout as sleep } from 'node:timers/promises';
import { Fault } from '../../../base/errors.js';
import { preciseNow } from '../../../base/thread.js';
import type { OversizedBatch } from '../../../kafka/fetch-response.js';
import type { Link } from '../../../kafka/link.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import { MessageQueue } from '../../../kafka/message-queue.js';
import {
  type Fetched,
  OutOfRange,
  PartitionReader,
  UnreadableBatch,
} from '../../../kafka/partition-reader.js';
import type { TaskContext } from './task-context.js';

const WAIT_MS = 5_000;
/**
 * At the end of the log, fetches are at least this far apart, because each costs as much as dozens
 * of events.
 */
const PACE_MS = 50;

interface Taken {
  messages: FetchedMessage[];
  /** An oversized batch that was skipped. `messages` is then empty. */
  skipped: OversizedBatch | undefined;
  /** Whether these are the last messages of their fetch. */
  isLast: boolean;
  arrivedAt: number;
}

type Read = Fetched<MessageQueue> & { skipped?: OversizedBatch };
type Arrival = Read & { arrivedAt: number };

/**
 * One partition of a topic, with one fetch of read-ahead. Fetching overlaps processing, and memory
 * stays bounded however large the lag is.
 */
export class InputPartition {
  /** Whether reading has reached the end of the log at least once. */
  hasReachedEnd = false;
  /** The offset after the messages taken so far, and any transaction markers that follow them. */
  position = -1;
  /** The event time that the taken messages have reached. The caller keeps it up to date. */
  eventTime = Number.NEGATIVE_INFINITY;
  readonly #reader: PartitionReader;
  /** The fetch that is being consumed, and the prefetched one after it. */
  #current: Arrival | undefined;
  #ready: Arrival | undefined;
  #failure: { error: unknown } | undefined;
  /** Whether the current or most recently consumed fetch reached the end of the log. */
  #isNearEnd: boolean | undefined;

  constructor(
    link: Link,
    private readonly context: TaskContext,
    readonly topic: string,
    readonly partition: number,
    position: number | undefined,
    checkTopicId: (id: string) => void,
    private readonly onReady: () => void,
  ) {
    this.#reader = new PartitionReader(link, topic, partition, position, checkTopicId);
    this.#fetch(0);
  }

  get hasNews(): boolean {
    return (this.#current ?? this.#ready ?? this.#failure) !== undefined;
  }

  /** Whether more than one fetch is still to be read. */
  get isBehind(): boolean {
    return this.#isNearEnd === undefined ? this.hasNews : !this.#isNearEnd;
  }

  /** Whether everything there was to read has been taken. */
  get isDrained(): boolean {
    const ready = this.#ready;
    return (
      this.#isNearEnd === true &&
      !this.#current &&
      (!ready || (ready.messages.isEmpty && !ready.skipped))
    );
  }

  /** Takes about `maxBytes` of messages. Call it only while `hasNews` is true. */
  take(maxBytes: number): Taken {
    if (this.#failure) throw this.#failure.error;
    this.#current ??= this.#begin();
    const { messages: queue, isAtEnd, skipped, arrivedAt } = this.#current;
    const messages = queue.take(maxBytes);
    if (queue.isEmpty) {
      this.#current = undefined;
      this.hasReachedEnd ||= isAtEnd;
    }
    this.position = queue.position;
    return { messages, skipped, isLast: queue.isEmpty, arrivedAt };
  }

  endOffset(): Promise<number> {
    return this.#reader.endOffset();
  }

  #begin(): Arrival {
    const ready = this.#ready as Arrival;
    this.#ready = undefined;
    this.#isNearEnd = ready.isAtEnd;
    // After a skipped batch, the log may have ended, so the next fetch returns without waiting.
    this.#fetch(
      ready.skipped ? 0 : WAIT_MS,
      ready.isAtEnd ? ready.arrivedAt + PACE_MS - preciseNow() : 0,
    );
    return ready;
  }

  async #fetch(waitMs: number, pauseMs = 0): Promise<void> {
    try {
      if (pauseMs > 0) await sleep(pauseMs);
      const fetched = await this.#reader.queue(waitMs).catch((error) => this.#recover(error));
      this.#ready = { ...fetched, arrivedAt: preciseNow() };
    } catch (error) {
      this.#failure = { error };
    }
    this.onReady();
  }

  #recover(error: unknown): Read {
    if (error instanceof OutOfRange) return this.#skipExpired(error);
    // Only Shoal writes to the forwarded topic, and skipping a part of it could lose a merge's state.
    if (!(error instanceof UnreadableBatch) || this.topic === this.context.topics.forwarded)
      throw error;
    return { ...this.#skipTo(error.batch.lastOffset + 1), skipped: error.batch };
  }

  #skipTo(offset: number): Read {
    this.#reader.position = offset;
    return { messages: new MessageQueue(offset), next: offset, isAtEnd: false };
  }

  #skipExpired({ where, position, earliest }: OutOfRange): Read {
    if (position >= earliest) {
      throw new Fault(
        `${where} ends before offset ${position}, up to which Shoal has read it: the topic was deleted and made again, or lost messages. Restore it, or replay the events under a new kafka.prefix.`,
      );
    }
    const loss = `Offsets ${position} to ${earliest - 1} of ${where} expired before Shoal read them`;
    if (!this.context.config.kafka.skipExpiredInput) {
      throw new Fault(
        `${loss}, so their sales would be missing. Raise the topic's retention, set kafka.skipExpiredInput: true to go on without them, and send them again if you can.`,
      );
    }
    this.context.log.error({}, `${loss}; going on without them, as kafka.skipExpiredInput allows`);
    return this.#skipTo(earliest);
  }
}
