// A position is the next offset of each partition of the transitions topic, as in `12.0.7`.
// It holds no state of this instance, so a subscriber may resume at any other.

import { messageOf, Unavailable, UsageError } from '../../base/errors.js';
import type { Transition } from '../../engine/records.js';
import type { BatchDecoder } from '../../ingest/records/decoder.js';
import { endOffsets } from '../../kafka/end-offsets.js';
import { Link, unlessAborted } from '../../kafka/link.js';
import { type Fetched, OutOfRange, PartitionReader } from '../../kafka/partition-reader.js';
import type { TransitionPage } from '../service.js';
import type { Deployment } from './deployment.js';

const WAIT_MS = 5_000;

interface Batch extends Omit<Fetched, 'isAtEnd'> {
  reader: PartitionReader;
  hasGap: boolean;
}

function offsetsIn(position: string, partitions: number): number[] {
  if (position === '0') return Array(partitions).fill(0);
  const offsets = position.split('.');
  if (offsets.length !== partitions || !offsets.every((each) => /^\d{1,15}$/.test(each))) {
    throw new UsageError('Last-Event-ID must be the id of an event that this Shoal has sent');
  }
  return offsets.map(Number);
}

function readBatch(reader: PartitionReader): Promise<Batch> {
  const batch = reader.read(WAIT_MS).then(
    (fetched) => ({ ...fetched, reader, hasGap: false }),
    (error) => {
      if (!(error instanceof OutOfRange)) throw error;
      reader.position = error.earliest;
      return { messages: [], next: error.earliest, reader, hasGap: true };
    },
  );
  // Prevent an unhandled rejection if the read fails while the subscriber is busy or has gone.
  batch.catch(() => undefined);
  return batch;
}

/**
 * Returns undefined for an unreadable message, such as Avro after the registry was removed from the
 * config.
 */
function transitionIn(value: Buffer | null, decoder: BatchDecoder): Transition | undefined {
  try {
    const transition = decoder.value(value ?? Buffer.alloc(0)) as Transition;
    // Avro has null where JSON omits a field.
    const { itemId, mergedInto, historic } = transition;
    return {
      ...transition,
      itemId: itemId ?? undefined,
      mergedInto: mergedInto ?? undefined,
      historic: historic ?? false,
    };
  } catch {
    return undefined;
  }
}

async function* pagesFrom(
  offsets: number[],
  link: Link,
  { topics, decoder }: Deployment,
): AsyncGenerator<TransitionPage, never> {
  yield { entries: [], position: offsets.join('.'), hasGap: false };
  const readers = offsets.map(
    (offset, partition) => new PartitionReader(link, topics.transitions, partition, offset),
  );
  // Each partition has at most one fetch of read-ahead, however slow the subscriber is.
  const ahead = new Map(readers.map((reader) => [reader, readBatch(reader)]));
  for (;;) {
    const { reader, messages, next, hasGap } = await Promise.race(ahead.values());
    // Move the reader to the back of the queue, so that a busy partition does not starve the
    // others.
    ahead.delete(reader);
    ahead.set(reader, readBatch(reader));
    const batch = await decoder.prepare(messages);
    const entries = messages.flatMap(({ offset, value }) => {
      offsets[reader.partition] = offset + 1;
      const transition = transitionIn(value, batch);
      return transition ? { position: offsets.join('.'), transition } : [];
    });
    offsets[reader.partition] = next;
    yield {
      entries,
      position: offsets.join('.'),
      hasGap: hasGap || entries.length < messages.length,
    };
  }
}

/** Each subscriber has its own readers, so a slow one does not delay the others. */
export async function* followTopic(
  deployment: Deployment,
  after: string | undefined,
  signal: AbortSignal,
): AsyncIterable<TransitionPage> {
  const { brokers, topics } = deployment;
  const given = after === undefined ? undefined : offsetsIn(after, topics.partitions);
  const link = new Link(brokers);
  try {
    const offsets =
      given ??
      (await unlessAborted(signal, endOffsets(link, topics.transitions, topics.partitions)));
    const pages = pagesFrom(offsets, link, deployment);
    while (!signal.aborted) yield (await unlessAborted(signal, pages.next())).value;
  } catch (error) {
    if (!signal.aborted)
      throw new Unavailable(`Cannot read ${topics.transitions}: ${messageOf(error)}`);
  } finally {
    link.cut();
  }
}
