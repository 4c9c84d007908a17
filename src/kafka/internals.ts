// What Shoal uses of kafkajs' private parts. It is pinned, and no longer changes.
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
/** For the fields before a batch, and as much for the headers that `repairs.ts` puts before those. */
const ROOM = 1_024;
/** kafkajs would ask where the coordinators are four times in every transaction. */
const COORDINATOR_MS = 1_000;

interface Response<Decoded> {
  decode(bytes: Buffer): Decoded | Promise<Decoded>;
  parse(decoded: Decoded): Decoded | Promise<Decoded>;
}

/** A connection to one broker that takes any request and lets the caller decode the answer. */
export interface RawBroker {
  heartbeat(request: object): Promise<unknown>;
  listOffsets(request: object): Promise<{ responses: { partitions: { offset: string }[] }[] }>;
  endTxn(request: object): Promise<unknown>;
  connectionPool: {
    send<Decoded>(exchange: { request: unknown; response: Response<Decoded> }): Promise<Decoded>;
  };
}

/**
 * The last version that only a leader answers. A follower serves version 11 too, so a reader would
 * never learn that the leader has moved, and would stall when that follower fell behind.
 */
export const fetchRequestV10: (
  options: object,
) => unknown = require('kafkajs/src/protocol/requests/fetch/v10/request');

/** kafkajs stops at version 6. The response to this one has each partition's leader epoch. */
export function metadataRequestV7(topic: string): unknown {
  // Do not create the topic.
  const encode = async (): Promise<unknown> =>
    new Encoder().writeArray([topic]).writeBoolean(false);
  return { apiKey: 3, apiVersion: 7, apiName: 'Metadata', encode };
}

export const brokerOf = async (cluster: Cluster, nodeId: number): Promise<RawBroker> =>
  (await cluster.findBroker({ nodeId: String(nodeId) })) as unknown as RawBroker;

/** A broker that is connected already, or else the first that accepts a connection. */
export const anyBroker = (cluster: Cluster): Promise<RawBroker> =>
  Reflect.get(cluster, 'brokerPool').findConnectedBroker();

/** This version can ask what the client may do with a topic. */
export function metadataRequestV8(topic: string): unknown {
  // Do not create the topic; leave out the cluster's operations; give the topic's.
  const encode = async (): Promise<unknown> =>
    new Encoder().writeArray([topic]).writeBoolean(false).writeBoolean(false).writeBoolean(true);
  return { apiKey: 3, apiVersion: 8, apiName: 'Metadata', encode };
}

/** The response to this version has the topic's id. It is a flexible version, which kafkajs does not know. */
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
  return withBuffer(batch.length + 2 * ROOM, async (buffer) => {
    const encode = async (): Promise<unknown> =>
      Object.assign(new Encoder(), { buf: buffer.subarray(ROOM) })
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

/** kafkajs' side of the transaction protocol. */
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
  const found = new LRUCache<string, object>({ max: 2, ttl: COORDINATOR_MS });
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

/** Metadata and connections, with the client's own settings. */
export function createCluster(kafka: Kafka): Cluster {
  const name = 'private:Kafka:createCluster';
  const symbol = Object.getOwnPropertySymbols(kafka).find(
    ({ description }) => description === name,
  );
  const create = Reflect.get(kafka, symbol as symbol);
  return create({ metadataMaxAge: 300_000, allowAutoTopicCreation: false });
}
