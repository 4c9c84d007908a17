// Operations that a backup or a restore performs on a deployment's instances, without joining their
// consumer group.
import type { Config } from '../../../config/schema.js';
import { GroupDirectory } from '../../../kafka/group-directory.js';
import type { Link } from '../../../kafka/link.js';
import { TransactionWriter } from '../../../kafka/writers.js';
import { brokersOf } from '../credentials.js';
import { transactionalIdOf } from '../partition/checkpoint.js';
import { topicNames } from '../topics.js';

/** The address of an instance that owns a partition. Undefined if there is none, and during a rebalance. */
export async function findInstance(kafka: Config['kafka']): Promise<string | undefined> {
  const groupId = kafka.groupId ?? kafka.prefix;
  const directory = new GroupDirectory(brokersOf(kafka), groupId, topicNames(kafka).input);
  const [url] = (await directory.read().finally(() => directory.close())).values();
  return url;
}

/**
 * Fences each partition's producer, which ends its open transaction. An owner that is still alive
 * loses nothing, because it restores the partition and continues.
 */
export async function fencePartitions(link: Link, prefix: string, count: number): Promise<void> {
  for (let index = 0; index < count; index++)
    await TransactionWriter.fence(link, transactionalIdOf(prefix, index));
}
