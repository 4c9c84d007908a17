// The kafkajs internals that Shoal uses. kafkajs is pinned, and no longer changes.
import { createRequire } from 'node:module';
import type { Cluster, Kafka } from 'kafkajs';
import { LRUCache } from 'lru-cache';
import { withBuffer } from './lent-buffers.js';

const require = createRequire(import.meta.url);
const Encoder = require('kafkajs/src/protocol/encoder');
const produceResponse: Response<{
  topics: { partitions: { baseOffset: string }[] }[];
}> = require('kafkajs/src/protocol/requests/produce/v7/response');
const createRetry = require('kafkajs/src/retry');

const ALL_REPLICAS = -1;
const PRODUCE_TIMEOUT_MS = 30_000;
/**
 * Bytes reserved for a Produce request's fields before the batch. As many again are reserved in
 * front of those, for the request headers that `repairs.ts` writes in place.
 */
const HEADROOM_BYTES = 1_024;
/** How long a coordinator lookup is cached. kafkajs would do four in every transaction. */
const COORDINATOR_TTL_MS = 1_000;

interface Response<Decoded> {
  decode(bytes: Buffer): Decoded | Promise<Decoded>;
  parse(decoded: Decoded): Decoded | Promise<Decoded>;
}

/** A connection to one broker that sends any request and lets the caller decode the response. */
export interface RawBroker {
  heartbeat(request: object): Promise<unknown>;
  listOffsets(request: object): Promise<{ responses: { partitions: { offset: string }[] }[] }>;
  endTxn(request: object): Promise<unknown>;
  connectionPool: {
    send<Decoded>(exchange: { request: unknown; response: Response<Decoded> }): Promise<Decoded>;
  };
}

/**
 * Fetch v10 is the last version that only the leader serves. Followers also serve v11, so a reader
 * would never learn that leadership has moved, and would stall if that follower fell behind.
 */
export const fetchRequestV10: (
  options: object,
) => unknown = require('kafkajs/src/protocol/requests/fetch/v10/request');

/** Metadata v7 returns each partition's leader epoch. kafkajs supports only versions up to 6. */
export function metadataRequestV7(topic: string): unknown {
  // Do not create the topic.
  const encode = async (): Promise<unknown> =>
    new Encoder().writeArray([topic]).writeBoolean(false);
  return { apiKey: 3, apiVersion: 7, apiName: 'Metadata', encode };
}

export const brokerOf = async (cluster: Cluster, nodeId: number): Promise<RawBroker> =>
  (await cluster.findBroker({ nodeId: String(nodeId) })) as unknown as RawBroker;

/** A broker that is already connected, or else the first that accepts a connection. */
export const anyBroker = (cluster: Cluster): Promise<RawBroker> =>
  Reflect.get(cluster, 'brokerPool').findConnectedBroker();

/** Metadata v8 can return the operations that the client is authorized to perform on a topic. */
export function metadataRequestV8(topic: string): unknown {
  // The flags: do not create the topic, omit the cluster's operations, include the topic's.
  const encode = async (): Promise<unknown> =>
    new Encoder().writeArray([topic]).writeBoolean(false).writeBoolean(false).writeBoolean(true);
  return { apiKey: 3, apiVersion: 8, apiName: 'Metadata', encode };
}

/** Metadata v10 returns the topic's id. It is a flexible version, which kafkajs cannot encode. */
export function metadataRequestV10(topic: string): unknown {
  const NO_TAGGED_FIELDS = 0;
  const encode = async (): Promise<unknown> =>
    new Encoder()
      .writeUVarInt(NO_TAGGED_FIELDS) // of the request header, which kafkajs ends at the client id
      .writeUVarInt(2) // one topic: a compact array's length plus one
      .writeBuffer(Buffer.alloc(16)) // a zero id, since the topic is asked for by name
      .writeUVarIntString(topic)
      .writeUVarInt(NO_TAGGED_FIELDS)
      .writeBoolean(false) // do not create the topic
      .writeBoolean(false) // leave out the cluster's operations
      .writeBoolean(false) // and the topic's
      .writeUVarInt(NO_TAGGED_FIELDS);
  return { apiKey: 3, apiVersion: 10, apiName: 'Metadata', encode };
}

/** Sends one record batch for one partition. Returns its first offset, or throws the broker's error. */
export function produceV7(
  broker: RawBroker,
  { topic, partition }: { topic: string; partition: number },
  batch: Buffer,
  transactionalId?: string,
): Promise<number> {
  return withBuffer(batch.length + 2 * HEADROOM_BYTES, async (buffer) => {
    const encode = async (): Promise<unknown> =>
      Object.assign(new Encoder(), { buf: buffer.subarray(HEADROOM_BYTES) })
        .writeString(transactionalId ?? null)
        .writeInt16(ALL_REPLICAS)
        .writeInt32(PRODUCE_TIMEOUT_MS)
        .writeInt32(1)
        .writeString(topic)
        .writeInt32(1)
        .writeInt32(partition)
        .writeBytes(batch);
    const { topics } = await broker.connectionPool.send({
      request: { apiKey: 0, apiVersion: 7, apiName: 'Produce', encode },
      response: produceResponse,
    });
    return Number(topics[0].partitions[0].baseOffset);
  });
}

/** Calls `attempt` until it succeeds, bails, or runs out of the client's retries. */
export const retrierOf = (
  cluster: Cluster,
): (<Result>(
  attempt: (bail: (error: unknown) => void, retries: number) => Promise<Result>,
) => Promise<Result>) => createRetry(Reflect.get(cluster, 'retry'));

/** kafkajs' implementation of the transaction protocol (its `eosManager`). */
export interface TransactionManager {
  initProducerId(): Promise<void>;
  getProducerId(): string;
  getProducerEpoch(): number;
  beginTransaction(): void;
  addPartitionsToTransaction(
    topics: { topic: string; partitions: { partition: number }[] }[],
  ): Promise<void>;
  sendOffsets(offsets: { consumerGroupId: string; topics: unknown[] }): Promise<void>;
  commit(): Promise<void>;
}

export function createTransactionManager(
  cluster: Cluster,
  transactionalId: string | undefined,
  transactionTimeout: number,
): TransactionManager {
  const found = new LRUCache<string, object>({ max: 2, ttl: COORDINATOR_TTL_MS });
  const find = cluster.findGroupCoordinator.bind(cluster);
  Reflect.set(cluster, 'findGroupCoordinator', async (query: { groupId: string }) => {
    const key = JSON.stringify(query);
    const known = found.get(key);
    if (known) return known;
    const broker = await find(query);
    found.set(key, broker);
    return broker;
  });
  const logger = Reflect.get(cluster, 'logger');
  const transactional = transactionalId !== undefined;
  return require('kafkajs/src/producer/eosManager')({
    logger,
    cluster,
    transactionTimeout,
    transactional,
    transactionalId,
  });
}

export const protocolError: (code: number) => Error =
  require('kafkajs/src/protocol/error').createErrorFromCode;

/** Creates a kafkajs `Cluster` (metadata cache and connection pool) with the client's settings. */
export function createCluster(kafka: Kafka): Cluster {
  const name = 'private:Kafka:createCluster';
  const symbol = Object.getOwnPropertySymbols(kafka).find(
    ({ description }) => description === name,
  );
  const create = Reflect.get(kafka, symbol as symbol);
  return create({ metadataMaxAge: 300_000, allowAutoTopicCreation: false });
}
