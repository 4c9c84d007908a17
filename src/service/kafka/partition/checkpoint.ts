import { randomUUID } from 'node:crypto';
import { array, avroFormat, record } from '../../../store/record-format.js';

export const CHECKPOINT_KEY = 'checkpoint';

/** The last record of every commit: how far the state has read. It, not the group, is the truth. */
export interface Checkpoint {
  /** Drawn at the first commit. It tells a local copy of this changelog from one of another. */
  lineage: string;
  inputTopic: string;
  /** The next offset to read from each source. */
  positions: { isForwarded: boolean; partition: number; offset: number }[];
  /** For each input partition, the offset of the last event that came from it by forwarding. */
  forwardedUpTo: { partition: number; offset: number }[];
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
);

export function firstCheckpoint(inputTopic: string): Checkpoint {
  return { lineage: randomUUID(), inputTopic, positions: [], forwardedUpTo: [] };
}

/** The folder of a partition's local store. */
export const replicaName = (partition: number): string => `partition-${partition}`;
