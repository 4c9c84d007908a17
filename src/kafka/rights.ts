// Checks this client's permissions with requests that change nothing. Listing the ACLs instead
// would need a cluster permission, and Shoal would have to evaluate wildcards and groups itself.
import { isDenied } from './brokers.js';
import { createCluster, metadataRequestV8, type RawBroker } from './internals.js';
import type { Link } from './link.js';

/** Kafka's ACL operation codes, which are also the bit positions in a Metadata response. */
const OPERATIONS = { Read: 3, Write: 4, DescribeConfigs: 10 };

export type Operation = keyof typeof OPERATIONS;

/** Reads the operations out of a Metadata v8 response about one topic. */
function decodeOperations(bytes: Buffer): { operations: Operation[] } {
  // The response ends with two bit fields: the topic's authorized operations, then the cluster's.
  // Without Describe on the topic, its field is -2^31, which has none of these bits set.
  const bits = bytes.readInt32BE(bytes.length - 8);
  const all = Object.keys(OPERATIONS) as Operation[];
  return { operations: all.filter((name) => bits & (1 << OPERATIONS[name])) };
}

/**
 * A broker authorizes a request before it validates it, so any other protocol error from a
 * deliberately invalid request means that the client has the permission.
 */
async function isAllowed(request: Promise<unknown>): Promise<boolean> {
  try {
    await request;
  } catch (error) {
    if ((error as Error).name !== 'KafkaJSProtocolError') throw error;
    return !isDenied(error);
  }
  return true;
}

export class Rights {
  private constructor(private readonly broker: RawBroker) {}

  static async connect(link: Link): Promise<Rights> {
    const cluster = createCluster(link.kafka);
    await cluster.connect();
    await cluster.refreshMetadata();
    const [nodeId] = cluster.getNodeIds();
    return new Rights(
      (await cluster.findBroker({ nodeId: String(nodeId) })) as unknown as RawBroker,
    );
  }

  /** The operations that the client may perform on a topic. The topic need not exist. */
  async onTopic(topic: string): Promise<Operation[]> {
    const { operations } = await this.broker.connectionPool.send({
      request: metadataRequestV8(topic),
      response: { decode: decodeOperations, parse: (decoded) => decoded },
    });
    return operations;
  }

  /** Probes with a heartbeat from a member id that is not in the group. */
  mayReadGroup(groupId: string): Promise<boolean> {
    return isAllowed(this.broker.heartbeat({ groupId, groupGenerationId: -1, memberId: 'doctor' }));
  }

  /**
   * Probes with an EndTxn from an invalid producer id. InitProducerId would fence a running
   * instance.
   */
  mayWriteTransactions(transactionalId: string): Promise<boolean> {
    const abort = { transactionalId, producerId: '-2', producerEpoch: 0, transactionResult: false };
    return isAllowed(this.broker.endTxn(abort));
  }
}
