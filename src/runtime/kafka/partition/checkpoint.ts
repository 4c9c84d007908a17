import { randomUUID } from 'node:crypto';
import { Fault, UsageError } from '../../../base/errors.js';
import { array, avroFormat, record } from '../../../store/record-format.js';
import type { TopicNames } from '../topics.js';

export const CHECKPOINT_KEY = 'checkpoint';

/**
 * The last record of every commit: the input offsets that the state reflects. Reading resumes from
 * these, not from the consumer group's offsets.
 */
export interface Checkpoint {
  /**
   * A random id chosen at the first commit. It detects a local store that was built from another
   * changelog.
   */
  lineage: string;
  inputTopic: string;
  /** The next offset to read from each partition of the input and forwarded topics. */
  positions: { isForwarded: boolean; partition: number; offset: number }[];
  /** For each input partition, the offset of the last event that an earlier format forwarded from it. */
  forwardedUpTo: { partition: number; offset: number }[];
  /**
   * Like `positions`, for the sources' topics. They are kept when a source is removed, because it
   * may be renamed or added back.
   */
  sourcePositions: { topic: string; partition: number; offset: number }[];
  /** The ids of the topics that were read, and of the changelog. Empty if the brokers give no ids. */
  topicIds: { topic: string; id: string }[];
  /** Set until a restore from a backup has finished: which restore it is, and how many steps it has written. */
  restore: { id: string; steps: number } | null;
}

export const checkpointFormat = avroFormat<Checkpoint>(
  record('Checkpoint', {
    lineage: 'string',
    inputTopic: 'string',
    positions: array(
      record('Position', { isForwarded: 'boolean', partition: 'int', offset: 'long' }),
    ),
    forwardedUpTo: array(record('Forwarded', { partition: 'int', offset: 'long' })),
  }),
  {
    schema: record('Sources', {
      sourcePositions: array(
        record('SourcePosition', { topic: 'string', partition: 'int', offset: 'long' }),
      ),
    }),
    defaults: () => ({ sourcePositions: [] }),
  },
  {
    schema: record('TopicIds', {
      topicIds: array(record('TopicId', { topic: 'string', id: 'string' })),
    }),
    defaults: () => ({ topicIds: [] }),
  },
  {
    schema: record('Restoring', {
      restore: ['null', record('Restore', { id: 'string', steps: 'long' })],
    }),
    defaults: () => ({ restore: null }),
  },
);

export function firstCheckpoint(inputTopic: string): Checkpoint {
  return {
    lineage: randomUUID(),
    inputTopic,
    positions: [],
    forwardedUpTo: [],
    sourcePositions: [],
    topicIds: [],
    restore: null,
  };
}

export function refuseOtherInput(
  { inputTopic }: Checkpoint,
  { changelog, input }: TopicNames,
): void {
  if (inputTopic === input) return;
  throw new UsageError(
    `The state in ${changelog} was read from ${inputTopic}, and its offsets are not valid in ${input}. Set kafka.inputTopic back, or choose a new kafka.prefix.`,
  );
}

export function refuseUnfinishedRestore({ restore }: Checkpoint, { changelog }: TopicNames): void {
  if (!restore) return;
  throw new Fault(
    `A restore into ${changelog} has not finished, so the state there is incomplete. Wait for it, or run the same "shoal restore" again.`,
  );
}

export const transactionalIdOf = (prefix: string, partition: number): string =>
  `${prefix}.partition-${partition}`;

/** The folder of a partition's local store. */
export const replicaName = (partition: number): string => `partition-${partition}`;
