// Asks the brokers what this client may do, by requests that change nothing. Listing the ACLs
// would need a right on the cluster, and would leave the reckoning of wildcards and groups to us.
import { isDenied } from './brokers.js';
import { createCluster, metadataRequestV8, type RawBroker } from './internals.js';
import type { Link } from './link.js';

/** Kafka's codes for them, which are also their bits in an answer. */
const OPERATIONS = { Read: 3, Write: 4, DescribeConfigs: 10 };

export type Operation = keyof typeof OPERATIONS;

/** Reads the operations out of a Metadata v8 response about one topic. */
function decodeOperations(bytes: Buffer): { operations: Operation[] } {
  // The response ends with the topic's operations and the cluster's. Those of a topic that may not
  // even be described are the lowest integer, in which none of our bits is set.
  const bits = bytes.readInt32BE(bytes.length - 8);
  const all = Object.keys(OPERATIONS) as Operation[];
  return { operations: all.filter((name) => bits & (1 << OPERATIONS[name])) };
}

/** A broker checks the right first, so any other refusal of a made-up request means "allowed". */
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

  /** The topic need not exist. */
  async onTopic(topic: string): Promise<Operation[]> {
    const { operations } = await this.broker.connectionPool.send({
      request: metadataRequestV8(topic),
      response: { decode: decodeOperations, parse: (decoded) => decoded },
    });
    return operations;
  }

  /** A heartbeat from a member that the group does not have. */
  mayReadGroup(groupId: string): Promise<boolean> {
    return isAllowed(this.broker.heartbeat({ groupId, groupGenerationId: -1, memberId: 'doctor' }));
  }

  /** From a producer id that nobody has. Asking for a real one would fence a running instance. */
  mayWriteTransactions(transactionalId: string): Promise<boolean> {
    const abort = { transactionalId, producerId: '-2', producerEpoch: 0, transactionResult: false };
    return isAllowed(this.broker.endTxn(abort));
  }
}
