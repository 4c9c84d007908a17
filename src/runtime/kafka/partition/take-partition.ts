import { Damage, messageOf } from '../../../base/errors.js';

import { Link } from '../../../kafka/link.js';
import { lookUpTopicId } from '../../../kafka/topic-id.js';
import { TransactionWriter } from '../../../kafka/writers.js';
import {
  firstCheckpoint,
  refuseOtherInput,
  refuseUnfinishedRestore,
  transactionalIdOf,
} from './checkpoint.js';
import type { Taken } from './partition-task.js';
import { Replica } from './replica.js';
import type { TaskContext } from './task-context.js';
import { adoptChangelogId } from './topic-ids.js';

/** How long a round in progress may take to commit after the partition is revoked. */
const GRACE_MS = 3_000;

/** Fences and restores a partition, runs `work` on it, and then releases it. */
export async function withPartition(
  context: TaskContext,
  index: number,
  signal: AbortSignal,
  work: (taken: Taken) => Promise<void>,
): Promise<void> {
  const { brokers, config, topics, log } = context;
  const link = new Link(brokers);
  const cutSoon = (): void => void setTimeout(() => link.cut(), GRACE_MS).unref();
  signal.addEventListener('abort', cutSoon);
  let replica: Replica | undefined;
  try {
    // 1. Fence first, so that a previous owner cannot append to the changelog while it is being
    //    read.
    const transactions = await TransactionWriter.fence(
      link,
      transactionalIdOf(config.kafka.prefix, index),
    );
    // 2. Restore the local store up to the last commit.
    replica = await Replica.open(context, index);
    const checkpoint = (await replica.restore(link, signal)) ?? firstCheckpoint(topics.input);
    refuseUnfinishedRestore(checkpoint, topics);
    refuseOtherInput(checkpoint, topics);
    const changelogId = await lookUpTopicId(link, topics.changelog);
    if (changelogId && adoptChangelogId(checkpoint, topics.changelog, changelogId)) {
      log.warn(
        { partition: index },
        `${topics.changelog} has a new topic id, as after a restore from a backup. Shoal assumes that the topics it reads were restored with it, offsets unchanged.`,
      );
    }
    // 3. Continue reading from the checkpoint.
    await work({ index, link, transactions, replica, checkpoint });
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    await replica?.disk.destroy();
    throw new Error(`${messageOf(error)}, so the local store is rebuilt from the changelog`);
  } finally {
    signal.removeEventListener('abort', cutSoon);
    link.cut();
    await replica?.disk.close();
  }
}
