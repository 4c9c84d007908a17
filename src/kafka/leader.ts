// Finds a partition's leader together with its leader epoch (KIP-320). The epoch increases with
// every election, and a broker rejects a fetch whose epoch differs from the broker's own.
import type { Cluster } from 'kafkajs';
import { ByteReader } from '../base/byte-reader.js';
import {
  anyBroker,
  brokerOf,
  metadataRequestV7,
  protocolError,
  type RawBroker,
} from './internals.js';

const [UNKNOWN_TOPIC_OR_PARTITION, LEADER_NOT_AVAILABLE] = [3, 5];

export interface Leader {
  nodeId: number;
  epoch: number;
  /** The in-sync replicas, from which the next leader is elected. */
  inSync: number[];
}

interface Place {
  topic: string;
  partition: number;
}

interface TopicMetadata {
  clientSideThrottleTime: number;
  errorCode: number;
  leaders: Map<number, Leader>;
}

/** Decodes a Metadata v7 response about one topic. The layout is in Kafka's MetadataResponse.json. */
function decodeMetadata(bytes: Buffer): TopicMetadata {
  const reader = new ByteReader(bytes);
  const skipString = (): number => reader.skip(Math.max(0, reader.int16()));
  const nodeIds = (): number[] => Array.from({ length: reader.int32() }, () => reader.int32());
  const clientSideThrottleTime = reader.int32();
  for (let brokers = reader.int32(); brokers > 0; brokers--) {
    reader.skip(4); // node id
    skipString(); // host
    reader.skip(4); // port
    skipString(); // rack
  }
  skipString(); // cluster id
  reader.skip(8); // controller id, count of topics
  const errorCode = reader.int16();
  skipString(); // topic name
  reader.skip(1); // whether it is internal
  const leaders = new Map<number, Leader>();
  for (let partitions = reader.int32(); partitions > 0; partitions--) {
    reader.skip(2); // error code, which matters only if there is no leader
    const [partition, nodeId, epoch] = [reader.int32(), reader.int32(), reader.int32()];
    nodeIds(); // replicas
    leaders.set(partition, { nodeId, epoch, inSync: nodeIds() });
    nodeIds(); // offline replicas
  }
  return { clientSideThrottleTime, errorCode, leaders };
}

async function askForLeader(broker: RawBroker, { topic, partition }: Place): Promise<Leader> {
  const { errorCode, leaders } = await broker.connectionPool.send({
    request: metadataRequestV7(topic),
    response: { decode: decodeMetadata, parse: (decoded) => decoded },
  });
  const leader = leaders.get(partition);
  if (!leader) throw protocolError(errorCode || UNKNOWN_TOPIC_OR_PARTITION);
  if (leader.nodeId < 0) throw protocolError(LEADER_NOT_AVAILABLE);
  return leader;
}

/** The leader according to one broker, whose metadata may be out of date. */
export async function findLeader(cluster: Cluster, place: Place): Promise<Leader> {
  return askForLeader(await anyBroker(cluster), place);
}

/**
 * Asks every in-sync replica, and returns the leader with the highest epoch. A leader that is cut off
 * from its cluster does not know that it has been deposed, but its successor does. If a replica does
 * not answer and no other knows of a successor, nothing is confirmed and that replica's error is thrown.
 */
export async function confirmLeader(
  cluster: Cluster,
  place: Place,
  known: Leader,
): Promise<Leader> {
  const answers = await Promise.allSettled(
    [...new Set([known.nodeId, ...known.inSync])].map(async (nodeId) =>
      askForLeader(await brokerOf(cluster, nodeId), place),
    ),
  );
  let newest = known;
  for (const answer of answers)
    if (answer.status === 'fulfilled' && answer.value.epoch > newest.epoch) newest = answer.value;
  const failure = answers.find((answer) => answer.status === 'rejected');
  if (failure && newest === known) throw failure.reason;
  return newest;
}
