import type { Cluster } from 'kafkajs';
import { ByteReader } from '../base/byte-reader.js';
import { Fault } from '../base/errors.js';
import { causesOf } from './brokers.js';
import type { Compression } from './compression.js';
import { createCluster, produceV7, type RawBroker, retrierOf } from './internals.js';
import { withBuffer } from './lent-buffers.js';
import type { Link } from './link.js';
import type { Message } from './message.js';
import { readRecord } from './message-queue.js';
import { type Author, BATCH_HEADER_BYTES, compressBatch, RecordBatches } from './record-batch.js';

const SEQUENCES = 2 ** 31;
/** The batch is over the topic's `max.message.bytes`, or over its `segment.bytes`. */
const TOO_LARGE = new Set<unknown>(['MESSAGE_TOO_LARGE', 'RECORD_LIST_TOO_LARGE']);

/** Messages for one partition of one topic. */
export interface ProduceBatch<Messages = Message[] | RecordBatches> {
  topic: string;
  partition: number;
  messages: Messages;
  /** Set only for Shoal's internal topics, because some consumers' clients cannot decompress. */
  compression?: Compression;
}

interface Failure extends Error {
  retriable?: boolean;
  host?: string;
  port?: number;
}

/** Splits the messages of a sealed, uncompressed batch into two halves. */
function halvesOf(batch: Buffer, count: number): Message[][] {
  const records = new ByteReader(batch.subarray(BATCH_HEADER_BYTES));
  const messages = Array.from({ length: count }, () => readRecord(records));
  return [messages.slice(0, count >> 1), messages.slice(count >> 1)];
}

/**
 * Produces record batches over kafkajs' connections. Each request covers one partition, and a retry
 * resends the same bytes. kafkajs' own producer can lose or duplicate messages when it retries a
 * send that spans brokers. A batch that is too large for its topic is halved until it fits.
 */
export class Sender {
  readonly cluster: Cluster;
  readonly #sequences = new Map<string, number>();
  /** For each topic, the size of the smallest batch that the broker has rejected as too large. */
  readonly #refusedBytes = new Map<string, number>();

  constructor(link: Link) {
    this.cluster = createCluster(link.kafka);
  }

  /** Runs `attempt`, and retries it with refreshed metadata after each retriable error. */
  persist<Result>(topics: string[], attempt: () => Promise<Result>): Promise<Result> {
    const { cluster } = this;
    return retrierOf(cluster)(async (bail, retries) => {
      try {
        if (!cluster.isConnected()) await cluster.connect();
        await cluster.addMultipleTargetTopics(topics);
        await (retries > 0 ? cluster.refreshMetadata() : cluster.refreshMetadataIfNecessary());
        return await attempt();
      } catch (error) {
        const { name, retriable, host = '', port = 0 } = error as Failure;
        if (name === 'KafkaJSConnectionClosedError') cluster.removeBroker({ host, port });
        if (retriable === false) bail(error);
        throw error;
      }
    });
  }

  /** Each entry of `all` must be for a different partition. Returns each entry's last offset. */
  send(all: readonly ProduceBatch[], author: Author, transactionalId?: string): Promise<number[]> {
    return Promise.all(all.map((target) => this.#sendInOrder(target, author, transactionalId)));
  }

  async #sendInOrder(
    target: ProduceBatch,
    author: Author,
    transactionalId?: string,
  ): Promise<number> {
    const { topic, partition, messages } = target;
    const where = `${topic}/${partition}`;
    let lastOffset = -1;
    const batches = Array.isArray(messages) ? RecordBatches.of(messages) : messages;
    for (const [index, count] of batches.counts.entries()) {
      const sequence = this.#sequences.get(where) ?? 0;
      const bytes = batches.seal(index, author, sequence);
      const produce = (batch: Buffer): Promise<number | undefined> =>
        this.#produceIfFits(target, batch, count, transactionalId);
      const baseOffset = await (target.compression
        ? withBuffer(bytes.length, (room) =>
            compressBatch(bytes, target.compression, room).then(produce),
          )
        : produce(bytes));
      if (baseOffset === undefined) {
        for (const half of halvesOf(bytes, count)) {
          lastOffset = await this.#sendInOrder(
            { ...target, messages: half },
            author,
            transactionalId,
          );
        }
      } else {
        this.#sequences.set(where, (sequence + count) % SEQUENCES);
        lastOffset = baseOffset + count - 1;
      }
    }
    return lastOffset;
  }

  /**
   * Returns the batch's base offset, or undefined if the batch is too large. A rejected batch
   * consumes no sequence numbers.
   */
  async #produceIfFits(
    target: ProduceBatch,
    batch: Buffer,
    count: number,
    transactionalId?: string,
  ): Promise<number | undefined> {
    const { topic } = target;
    const refused = this.#refusedBytes.get(topic) ?? Number.POSITIVE_INFINITY;
    if (count > 1 && batch.length >= refused) return undefined;
    try {
      return await this.persist([topic], () => this.#produce(target, batch, transactionalId));
    } catch (error) {
      if (causesOf(error).some(({ type }) => type === 'UNSUPPORTED_COMPRESSION_TYPE'))
        throw new Fault(
          `The topic ${topic} does not accept ${target.compression} compression. Set kafka.compression to gzip or none.`,
        );
      if (!causesOf(error).some(({ type }) => TOO_LARGE.has(type))) throw error;
      if (count === 1) {
        throw new Fault(
          `The topic ${topic} refused a single message of ${batch.length} bytes. Raise max.message.bytes on it, and keep its segment.bytes above that.`,
        );
      }
      this.#refusedBytes.set(topic, batch.length);
      return undefined;
    }
  }

  async #produce(
    { topic, partition }: ProduceBatch,
    batch: Buffer,
    transactionalId?: string,
  ): Promise<number> {
    const [nodeId] = Object.keys(this.cluster.findLeaderForPartitions(topic, [partition]));
    if (nodeId === undefined) throw new Error(`${topic} partition ${partition} has no leader`);
    const broker = (await this.cluster.findBroker({ nodeId })) as unknown as RawBroker;
    return produceV7(broker, { topic, partition }, batch, transactionalId);
  }
}
