import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster } from 'kafkajs';
import { Fault } from '../base/errors.js';
import {
  committedMessages,
  decodeFetchResponse,
  type FetchResponse,
  OversizedBatch,
} from './fetch-response.js';
import { brokerOf, createCluster, fetchRequestV10, protocolError } from './internals.js';
import { confirmLeader, findLeader, type Leader } from './leader.js';
import type { Link } from './link.js';
import type { FetchedMessage } from './message.js';
import type { MessageQueue } from './message-queue.js';
import { findTopicId } from './topic-id.js';

const FETCH_BYTES = 512 * 1024;
const BYTES_AT_ONCE = 2 ** 18;
const [OFFSET_OUT_OF_RANGE, FENCED_LEADER_EPOCH] = [1, 74];
const [READ_UNCOMMITTED, READ_COMMITTED] = [0, 1];
/** ListOffsets' special timestamps for the end and the start of a partition. */
const [LATEST, EARLIEST] = [-1, -2];
/** Enough attempts to outlast a leader change. The caller reports a longer outage. */
const ATTEMPTS = 4;
/**
 * The leader is looked up again after this long without new data, because a leader that is cut off
 * from its cluster keeps returning empty fetches with no error.
 */
const SILENCE_MS = 30_000;

export interface Fetched<Messages = FetchedMessage[]> {
  messages: Messages;
  /** The offset after these messages and any transaction markers that follow them. */
  next: number;
  /** Whether the fetch reached the last stable offset. */
  isAtEnd: boolean;
}

/** The current leader's log does not have the offset. kafkajs would silently move to another offset. */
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
  #hasLookedUp = false;
  /** The cached leader. Undefined when it must be looked up, as after an error. */
  #leader: Leader | undefined;
  /** When the leader last returned new data, or was looked up. */
  #confirmedAt = performance.now();

  constructor(
    link: Link,
    readonly topic: string,
    readonly partition: number,
    /** The next offset to read; the earliest if not given. */
    public position?: number,
    /**
     * Called with the topic's id, if it has one, at each leader lookup. Throw to stop the fetch.
     */
    private readonly checkTopicId?: (id: string) => void,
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

  /** Like `read`, but returns a queue from which the caller can decode a few messages at a time. */
  async queue(waitMs: number): Promise<Fetched<MessageQueue>> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.#read(waitMs);
      } catch (error) {
        // These include FENCED_LEADER_EPOCH and UNKNOWN_LEADER_EPOCH.
        const isStale = /^KafkaJS(ProtocolError|BrokerNotFound)$/.test((error as Error).name);
        if (!isStale || attempt === ATTEMPTS) throw error;
        await sleep(100 * attempt);
      }
    }
  }

  /** Reads up to the high watermark of the first fetch, waiting for open transactions to end. */
  async *readToEnd(): AsyncIterable<FetchedMessage[]> {
    for (let end = -1, waitMs = 0; ; waitMs = 500) {
      const { messages, next } = await this.queue(waitMs);
      if (end < 0) end = this.#highWatermark;
      do yield messages.take(BYTES_AT_ONCE);
      while (!messages.isEmpty);
      if (end >= 0 && next >= end) return;
    }
  }

  /** The offset after the last message that has been written, whether or not its transaction has ended. */
  async endOffset(): Promise<number> {
    return this.#offsetAt(await this.#currentLeader(), LATEST);
  }

  async #currentLeader(): Promise<Leader> {
    const cluster = this.#cluster;
    await cluster.connect();
    if (this.#leader && performance.now() - this.#confirmedAt <= SILENCE_MS) return this.#leader;
    // Refresh kafkajs' metadata too, because the brokers' addresses come from there.
    await cluster.addMultipleTargetTopics([this.topic]);
    if (this.#hasLookedUp) await cluster.refreshMetadata();
    this.#hasLookedUp = true;
    const leader = await findLeader(cluster, this);
    const id = this.checkTopicId && (await findTopicId(cluster, this.topic));
    if (id) this.checkTopicId?.(id);
    this.#leader = leader;
    this.#confirmedAt = performance.now();
    return leader;
  }

  async #read(waitMs: number): Promise<Fetched<MessageQueue>> {
    const leader = await this.#currentLeader();
    try {
      return await this.#readFrom(leader, waitMs);
    } catch (error) {
      if (this.#leader === leader) this.#leader = undefined;
      throw error;
    }
  }

  /**
   * A deposed leader's log may end before `position`, so OFFSET_OUT_OF_RANGE is trusted only after
   * the in-sync replicas confirm the leader. If there is a newer leader, the fetch is retried.
   */
  async #explainOutOfRange(leader: Leader, position: number): Promise<Error> {
    const current = await confirmLeader(this.#cluster, this, leader);
    if (current === leader)
      return new OutOfRange(this.#where, position, await this.#offsetAt(leader, EARLIEST));
    this.#leader = current;
    return protocolError(FENCED_LEADER_EPOCH);
  }

  async #readFrom(leader: Leader, waitMs: number): Promise<Fetched<MessageQueue>> {
    const from = this.position ?? (await this.#offsetAt(leader, EARLIEST));
    const response = await this.#fetch(leader, from, waitMs);
    if (response.errorCode === OFFSET_OUT_OF_RANGE && this.position !== undefined)
      throw await this.#explainOutOfRange(leader, from);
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

  async #fetch(leader: Leader, fetchOffset: number, maxWaitTime: number): Promise<FetchResponse> {
    const { topic, partition } = this;
    const broker = await brokerOf(this.#cluster, leader.nodeId);
    const wanted = {
      partition,
      currentLeaderEpoch: leader.epoch,
      fetchOffset,
      maxBytes: FETCH_BYTES,
    };
    const request = fetchRequestV10({
      replicaId: -1,
      isolationLevel: READ_COMMITTED,
      maxWaitTime,
      minBytes: 1,
      maxBytes: FETCH_BYTES,
      topics: [{ topic, partitions: [wanted] }],
    });
    const response = { decode: decodeFetchResponse, parse: (decoded: FetchResponse) => decoded };
    return broker.connectionPool.send({ request, response });
  }

  async #offsetAt(leader: Leader, timestamp: number): Promise<number> {
    const { topic, partition } = this;
    const broker = await brokerOf(this.#cluster, leader.nodeId);
    const { responses } = await broker.listOffsets({
      isolationLevel: READ_UNCOMMITTED,
      topics: [{ topic, partitions: [{ partition, timestamp }] }],
    });
    return Number(responses[0].partitions[0].offset);
  }
}
