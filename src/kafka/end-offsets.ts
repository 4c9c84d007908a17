import { createCluster } from './internals.js';
import type { Link } from './link.js';

/** Each partition's last stable offset: every transaction before that offset has ended. */
export async function endOffsets(link: Link, topic: string, count: number): Promise<number[]> {
  const cluster = createCluster(link.kafka);
  await cluster.connect();
  await cluster.addMultipleTargetTopics([topic]);
  const wanted = Array.from({ length: count }, (_, partition) => ({ partition }));
  const [{ partitions }] = await cluster.fetchTopicsOffset([
    { topic, partitions: wanted, fromBeginning: false },
  ]);
  await cluster.disconnect();
  // kafkajs leaves out a partition that has no leader.
  if (partitions.length < count) throw new Error(`a partition of ${topic} has no leader`);
  return partitions
    .toSorted((a, b) => a.partition - b.partition)
    .map(({ offset }) => Number(offset));
}
