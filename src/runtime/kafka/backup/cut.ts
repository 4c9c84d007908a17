// Finds a consistent cut: a moment at which the changelog's copy agrees across all partitions.
//
// A partition's transaction holds its rows, how far it has read, and the events that it forwards to
// others: misrouted events, merge steps and order versions. If partitions were copied as of different
// moments, such an event could be in neither partition's state, or in both. So:
//
//   1. copy every partition's changelog to its end
//   2. note the ends of the forwarded topic, and check that no transaction is open in it
//   3. check that no changelog has grown since step 1
//
// If both checks pass, the transactions in the copy are exactly those whose forwarded events lie before
// the noted ends. The events from a partition's checkpoint up to those ends are the ones in flight.
// Compaction cannot have removed a row either, since it removes one only for a later one, which was copied.
//
// A busy deployment would never pass, so its partitions are asked to pause their commits meanwhile. The
// pause only makes the checks likely to pass: if a partition moves or resumes early, they are repeated.
import { setTimeout as sleep } from 'node:timers/promises';
import { Unavailable } from '../../../base/errors.js';
import type { Config } from '../../../config/schema.js';
import { endOffsets } from '../../../kafka/end-offsets.js';
import type { Link } from '../../../kafka/link.js';
import { PartitionReader } from '../../../kafka/partition-reader.js';
import type { Partitions } from '../../question.js';
import { type TopicNames, topicNames } from '../topics.js';
import type { ChangelogCopy } from './changelog-copy.js';
import { fencePartitions, findInstance } from './group.js';

/** The longest that a partition stays paused. It is resumed as soon as the checks have passed. */
const PAUSE_MS = 5_000;
/**
 * The brokers write a transaction's commit markers a few milliseconds after they answer its
 * producer.
 */
const [CHECKS_PER_PAUSE, CHECK_MS] = [4, 25];
const RETRY_MS = 1_000;
/** The overall timeout. It is long enough for a dead instance's partitions to be taken over. */
const TIMEOUT_MS = 120_000;

/** The end offsets of two topics at the moment of the cut, by partition. */
export interface Cut {
  forwarded: number[];
  deadLetters: number[];
}

export class CutFinder {
  readonly #names: TopicNames;
  readonly #readers: Record<keyof Cut, PartitionReader[]>;

  constructor(
    private readonly link: Link,
    private readonly kafka: Config['kafka'],
    private readonly copy: ChangelogCopy,
    /** Undefined if the deployment is stopped. */
    private readonly running: Partitions | undefined,
  ) {
    this.#names = topicNames(kafka);
    const readersOf = (topic: string): PartitionReader[] =>
      Array.from({ length: copy.partitions }, (_, i) => new PartitionReader(link, topic, i));
    this.#readers = {
      forwarded: readersOf(this.#names.forwarded),
      deadLetters: readersOf(this.#names.deadLetters),
    };
  }

  /** Yields as `catchUp` does, and returns the cut. The copy should have nearly caught up. */
  async *find(): AsyncGenerator<number, Cut> {
    const { link, kafka, copy, running } = this;
    // Open the connections before anything is paused, to keep the pause short.
    await Promise.all([this.#endsOf('forwarded'), this.#endsOf('deadLetters')]);
    for (const deadline = performance.now() + TIMEOUT_MS; performance.now() < deadline; ) {
      const cut = yield* this.#attempt();
      if (cut) return cut;
      // An instance that was killed has left its transactions open, and no other will end them.
      if (!running && (await findInstance(kafka)) === undefined)
        await fencePartitions(link, kafka.prefix, copy.partitions);
      await sleep(RETRY_MS);
    }
    throw new Unavailable(
      running
        ? 'The partitions did not all pause for the backup. Check that every instance is ready and can reach the others, and try again'
        : `${this.#names.changelog} is being written to. Back up a running service with --url`,
    );
  }

  async *#attempt(): AsyncGenerator<number, Cut | undefined> {
    const { link, copy } = this;
    // While a partition is unreachable, pausing the others would only delay their events.
    const pauses = await this.#pause(0);
    try {
      if (pauses) await this.#pause(PAUSE_MS);
      for (let check = 0; check < CHECKS_PER_PAUSE; check++) {
        yield* copy.catchUp();
        const stable = await endOffsets(link, this.#names.forwarded, copy.partitions);
        const [forwarded, deadLetters] = await Promise.all([
          this.#endsOf('forwarded'),
          this.#endsOf('deadLetters'),
        ]);
        if (forwarded.every((end, i) => end === stable[i]) && (await copy.isCurrent()))
          return { forwarded, deadLetters };
        await sleep(CHECK_MS);
      }
      return undefined;
    } finally {
      if (pauses) await this.#pause(0);
    }
  }

  /** Pauses all partitions, or with 0 resumes them. Returns whether every one has answered. */
  async #pause(ms: number): Promise<boolean> {
    const { running } = this;
    if (!running) return false;
    const ask = (_: unknown, i: number): Promise<true> => running.ask(i, { about: 'pause', ms });
    const answers = await Promise.allSettled(Array.from({ length: running.count }, ask));
    return answers.every(({ status }) => status === 'fulfilled');
  }

  #endsOf(topic: keyof Cut): Promise<number[]> {
    return Promise.all(this.#readers[topic].map((reader) => reader.endOffset()));
  }
}
