import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from 'kafkajs';
import { Fault } from '../../../base/errors.js';
import {
  committedMessages,
  decodeFetchResponse,
  type FetchResponse,
  OversizedBatch,
} from './fetch-response.js';
import { createCluster, fetchRequestV10, protocolError, type RawBroker } from './internals.js';
import type { Link } from './link.js';
import type { FetchedMessage } from './message.js';
import type { MessageQueue } from './message-queue.js';

const FETCH_BYTES = 512 * 1024;
const MESSAGES_AT_ONCE = 1_024;
const OFFSET_OUT_OF_RANGE = 1;
const [READ_UNCOMMITTED, READ_COMMITTED] = [0, 1];
/** In place of a timestamp, asks for the end of a partition. */
const LATEST = -1;
/** Enough for a leader to move; a longer outage is the caller's to report. */
const ATTEMPTS = 4;
/** A leader that is cut off from its cluster answers with no error, so a long silence is checked. */
const SILENCE_MS = 30_000;

export interface Fetched<Messages = FetchedMessage[]> {
  messages: Messages;
  /** The offset after these messages and any markers behind them. */
  next: number;
  /** Whether nothing more was there to be read. */
  isAtEnd: boolean;
}

/** The offset asked for is not in the log. kafkajs would move to another in silence. */
export class OutOfRange extends Error {
  constructor(
    readonly where: string,
    readonly position: number,
    readonly earliest: number,
  ) {
    super(`offset ${position} is not in ${where}`);
  }
}

/** An oversized batch stops Shoal, unless the caller catches this and skips the batch. */
export class UnreadableBatch extends Fault {
  constructor(
    where: string,
    readonly batch: OversizedBatch,
  ) {
    super(
      `${batch.message}, so ${where} cannot be read past it. Shoal writes no such batch: stop the producer that did, and replay the events under a new kafka.prefix.`,
    );
  }
}

/** Reads the committed messages of one partition, on a connection of its own. */
export class PartitionReader {
  readonly #cluster: Cluster;
  #highWatermark = -1;
  /** When the leader last gave something new, or was looked up. */
  #confirmedAt = performance.now();

  constructor(
    link: Link,
    readonly topic: string,
    readonly partition: number,
    /** The next offset to read; the earliest if not given. */
    public position?: number,
  ) {
    this.#cluster = createCluster(link.kafka);
  }

  get #where(): string {
    return `${this.topic} partition ${this.partition}`;
  }

  /** Waits up to `waitMs` for messages. */
  async read(waitMs: number): Promise<Fetched> {
    const fetched = await this.queue(waitMs);
    return { ...fetched, messages: fetched.messages.take() };
  }

  /** The same, for a caller that takes a few messages at a time. */
  async queue(waitMs: number): Promise<Fetched<MessageQueue>> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#read(waitMs, attempt > 1);
      } catch (error) {
        const isStale = /^KafkaJS(ProtocolError|BrokerNotFound)$/.test((error as Error).name);
        if (!isStale || attempt === ATTEMPTS) throw error;
        await sleep(100 * attempt);
      }
    }
  }

  /** Reads all that had been written when it began, waiting for open transactions to end. */
  async *readToEnd(): AsyncIterable<FetchedMessage[]> {
    for (let end = -1, waitMs = 0; ; waitMs = 500) {
      const { messages, next } = await this.queue(waitMs);
      if (end < 0) end = this.#highWatermark;
      do yield messages.take(MESSAGES_AT_ONCE);
      while (!messages.isEmpty);
      if (end >= 0 && next >= end) return;
    }
  }

  /** The offset after the last message that has been written, whether or not its transaction has ended. */
  async endOffset(): Promise<number> {
    const { topic, partition } = this;
    const cluster = this.#cluster;
    await cluster.connect();
    await cluster.addMultipleTargetTopics([topic]);
    const { responses } = await (await this.#leader()).listOffsets({
      isolationLevel: READ_UNCOMMITTED,
      topics: [{ topic, partitions: [{ partition, timestamp: LATEST }] }],
    });
    return Number(responses[0].partitions[0].offset);
  }

  async #read(waitMs: number, isRetry: boolean): Promise<Fetched<MessageQueue>> {
    const cluster = this.#cluster;
    await cluster.connect();
    await cluster.addMultipleTargetTopics([this.topic]);
    if (isRetry || performance.now() - this.#confirmedAt > SILENCE_MS) {
      await cluster.refreshMetadata();
      this.#confirmedAt = performance.now();
    }
    const from = this.position ?? (await this.#earliest());
    const response = await this.#fetch(from, waitMs);
    if (response.errorCode === OFFSET_OUT_OF_RANGE && this.position !== undefined) {
      throw new OutOfRange(
        `${this.topic} partition ${this.partition}`,
        from,
        await this.#earliest(),
      );
    }
    if (response.errorCode !== 0) throw protocolError(response.errorCode);
    const messages = await committedMessages(response, from).catch((error) => {
      throw error instanceof OversizedBatch ? new UnreadableBatch(this.#where, error) : error;
    });
    const next = messages.end;
    if (next > from) this.#confirmedAt = performance.now();
    this.position = next;
    this.#highWatermark = response.highWatermark;
    return {
      messages,
      next,
      isAtEnd: response.highWatermark >= 0 && next >= response.lastStableOffset,
    };
  }

  async #fetch(fetchOffset: number, maxWaitTime: number): Promise<FetchResponse> {
    const { topic, partition } = this;
    const broker = await this.#leader();
    const request = fetchRequestV10({
      replicaId: -1,
      isolationLevel: READ_COMMITTED,
      maxWaitTime,
      minBytes: 1,
      maxBytes: FETCH_BYTES,
      topics: [{ topic, partitions: [{ partition, fetchOffset, maxBytes: FETCH_BYTES }] }],
    });
    const response = { decode: decodeFetchResponse, parse: (decoded: FetchResponse) => decoded };
    return broker.connectionPool.send({ request, response });
  }

  async #leader(): Promise<RawBroker> {
    const [nodeId] = Object.keys(
      this.#cluster.findLeaderForPartitions(this.topic, [this.partition]),
    );
    return (await this.#cluster.findBroker({ nodeId })) as unknown as RawBroker;
  }

  async #earliest(): Promise<number> {
    const { topic, partition } = this;
    const [{ partitions }] = await this.#cluster.fetchTopicsOffset([
      { topic, partitions: [{ partition }], fromBeginning: true },
    ]);
    return Number(partitions[0].offset);
  }
}
