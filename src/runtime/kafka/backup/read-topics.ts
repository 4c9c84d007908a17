// Converts the read offsets of the input and source topics: from the checkpoints into a backup, and
// from a backup into checkpoints for any number of partitions.
import { UsageError } from '../../../base/errors.js';
import type { Link } from '../../../kafka/link.js';
import type { TopicAdmin } from '../../../kafka/topic-admin.js';
import { lookUpTopicId } from '../../../kafka/topic-id.js';
import type { ReadTopic } from '../../backup/parts.js';
import { type Checkpoint, firstCheckpoint } from '../partition/checkpoint.js';

/** What to do with a backup's offsets if a topic has the same name but is a different topic. */
export type OffsetChoice = 'keep' | 'discard';

export function readTopicsIn(checkpoints: readonly Checkpoint[]): ReadTopic[] {
  const topics = new Map<string, ReadTopic>();
  for (const { inputTopic, positions, sourcePositions, topicIds } of checkpoints) {
    const ofInput = positions.flatMap((each) =>
      each.isForwarded ? [] : { ...each, topic: inputTopic },
    );
    for (const { topic, partition, offset } of [...ofInput, ...sourcePositions]) {
      const read = topics.get(topic) ?? {
        topic,
        id: null,
        isInput: topic === inputTopic,
        positions: [],
      };
      topics.set(topic, read);
      read.id ??= topicIds.find((each) => each.topic === topic)?.id ?? null;
      read.positions.push({ partition, offset });
    }
  }
  return [...topics.values()];
}

/** By topic and partition, the offset after the last message. */
export type Ends = ReadonlyMap<string, ReadonlyMap<number, number>>;

/** About how many messages lie between the checkpoints and these ends. Transaction markers count too. */
export function unreadIn(
  checkpoints: readonly Checkpoint[],
  ends: Ends,
  forwarded: string,
): number {
  const positions = checkpoints.flatMap(({ inputTopic, positions, sourcePositions }) => [
    ...positions.map((each) => ({ ...each, topic: each.isForwarded ? forwarded : inputTopic })),
    ...sourcePositions,
  ]);
  let unread = 0;
  for (const [topic, byPartition] of ends)
    for (const [partition, end] of byPartition) {
      const read = positions.find((each) => each.topic === topic && each.partition === partition);
      unread += Math.max(0, end - (read?.offset ?? 0));
    }
  return unread;
}

/** The backup's topics that exist on these brokers, and in which its offsets are still valid. */
export async function findTopics(
  link: Link,
  admin: TopicAdmin,
  topics: readonly ReadTopic[],
  choice: OffsetChoice | undefined,
): Promise<ReadTopic[]> {
  const existing = await admin.list();
  const found: ReadTopic[] = [];
  for (const read of topics.filter(({ topic }) => existing.includes(topic))) {
    const [id, ends] = [await lookUpTopicId(link, read.topic), await admin.endsOf(read.topic)];
    const reaches = read.positions.every(
      ({ partition, offset }) => offset <= (ends.get(partition) ?? -1),
    );
    const isSame = id && read.id ? id === read.id : reaches;
    const isEmpty = [...ends.values()].every((end) => end === 0);
    if (!isSame && (choice === 'discard' || (isEmpty && choice === undefined))) continue;
    if (!isSame && choice === undefined) {
      throw new UsageError(
        `${read.topic} is not the topic of that name which the backup had read. If it is a copy with the same offsets, pass --offsets keep. If it holds only later events, pass --offsets discard to read it from its start.`,
      );
    }
    if (!reaches) {
      throw new UsageError(
        `${read.topic} ends before the offsets up to which the backup had read it. Send the events since the backup to a topic with another name.`,
      );
    }
    found.push({ ...read, id: id ?? null });
  }
  return found;
}

/**
 * Builds one state partition's checkpoint. As in intake.ts, partition i of a topic is read by state
 * partition i modulo `partitions`.
 */
export function checkpointFor(
  index: number,
  partitions: number,
  input: string,
  topics: readonly ReadTopic[],
): Checkpoint {
  const checkpoint = firstCheckpoint(input);
  for (const { topic, id, positions } of topics) {
    if (id !== null) checkpoint.topicIds.push({ topic, id });
    for (const each of positions.filter(({ partition }) => partition % partitions === index)) {
      if (topic === input) checkpoint.positions.push({ ...each, isForwarded: false });
      else checkpoint.sourcePositions.push({ ...each, topic });
    }
  }
  return checkpoint;
}
