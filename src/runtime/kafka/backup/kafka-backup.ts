// Backs up a deployment on Kafka from its topics, so one process can do it for all instances.
import { setTimeout as sleep } from 'node:timers/promises';
import { Fault, messageOf, Unavailable, UsageError } from '../../../base/errors.js';
import { wallNow } from '../../../base/wall-clock.js';
import type { Config } from '../../../config/schema.js';
import { TABLES } from '../../../customers/row-key.js';
import { ERASURES_PREFIX } from '../../../engine/partition-state.js';
import { PROGRESS_KEY } from '../../../engine/progress.js';
import { Decoder } from '../../../ingest/records/decoder.js';
import { Link } from '../../../kafka/link.js';
import { homePartition } from '../../../kafka/message.js';
import { PartitionReader } from '../../../kafka/partition-reader.js';
import { TopicAdmin } from '../../../kafka/topic-admin.js';
import { lookUpTopicId } from '../../../kafka/topic-id.js';
import type { Settings } from '../../../models/definitions/settings.js';
import { type Block, type Part, packAll } from '../../backup/parts.js';
import {
  type BackupOptions,
  inSlices,
  isErased,
  partsOf,
  type Snapshot,
} from '../../backup/take-backup.js';
import type { DeadLetter } from '../../dead-letter.js';
import { customersOfLetter } from '../../embedded/letter-customers.js';
import type { Partitions } from '../../question.js';
import { brokersOf, registryOf } from '../credentials.js';
import { readModels } from '../learning-messages.js';
import {
  CHECKPOINT_KEY,
  type Checkpoint,
  refuseOtherInput,
  refuseUnfinishedRestore,
} from '../partition/checkpoint.js';
import { readNewest } from '../read-state.js';
import { sourcePartitionsOf, type TopicNames, tombstoneMsOf, topicNames } from '../topics.js';
import { ChangelogCopy } from './changelog-copy.js';
import { type Cut, CutFinder } from './cut.js';
import { forwardedUpTo, lettersUpTo } from './messages.js';
import { type Ends, readTopicsIn, unreadIn } from './read-topics.js';

const REPORT_MS = 500;
/** The copy has nearly caught up once a round takes no longer than this. */
const SHORT_ROUND_MS = 250;
/** How long a running service is given to read the events that were sent before the backup began. */
const [BACKLOG_WAIT_MS, BACKLOG_POLL_MS] = [30_000, 100];
/** An erasure may be forwarded to its id's partition, from there to the person, and on to their other ids. */
const HOPS = 3;

/**
 * The key prefixes needed for a list of erasures. A customer's hot row shows that an erased id has
 * returned.
 */
const ERASURE_PREFIXES = [
  ...[ERASURES_PREFIX, PROGRESS_KEY, CHECKPOINT_KEY],
  ...String.fromCharCode(TABLES.outbox, TABLES.customers),
];

export interface KafkaSource {
  config: Config;
  settings: Settings;
  /** Where the temporary copy of the state goes. */
  workPath: string;
  /** Undefined if the deployment is stopped. */
  running: Partitions | undefined;
}

/**
 * Refuses a backup while duplicates from formats 1 and 2 may still come. Those formats forwarded
 * events before committing, and only `forwardedUpTo` filters out the duplicates.
 */
function refuseOldForwards(checkpoints: readonly Checkpoint[]): void {
  const positions = checkpoints
    .flatMap((each) => each.positions)
    .filter((each) => !each.isForwarded);
  const isAhead = (mark: Checkpoint['forwardedUpTo'][number]): boolean =>
    mark.offset >= (positions.find(({ partition }) => partition === mark.partition)?.offset ?? 0);
  if (checkpoints.some((each) => each.forwardedUpTo.some(isAhead)))
    throw new Unavailable('Shoal is still reading the input that an earlier release had begun');
}

class KafkaBackup {
  readonly #decoder: Decoder;

  constructor(
    private readonly source: KafkaSource,
    private readonly link: Link,
    private readonly admin: TopicAdmin,
    private readonly names: TopicNames,
    private readonly copy: ChangelogCopy,
  ) {
    this.#decoder = new Decoder(registryOf(source.config.kafka));
  }

  async *parts(options: BackupOptions): AsyncIterable<Part> {
    const { source, link, admin, names, copy } = this;
    const startedAt = performance.now();
    const tombstoneMs = tombstoneMsOf((await admin.describe(names.changelog)).settings);
    const sources = await sourcePartitionsOf(admin, source.config);
    const inputEnds = await this.#endsOf([names.input, ...sources.keys()]);
    yield* this.#reporting('Reading the changelog', copy.catchUp());
    for (const checkpoint of this.#checkpoints()) {
      refuseUnfinishedRestore(checkpoint, names);
      refuseOtherInput(checkpoint, names);
    }
    const cut = yield* this.#reporting('Catching up', this.#finishCopy(inputEnds, options));
    if (performance.now() - startedAt >= tombstoneMs) {
      throw new Fault(
        `Reading ${names.changelog} took longer than its delete.retention.ms, so deleted rows may have been missed. Raise that setting.`,
      );
    }
    // Read the models after the cut, so that no label is from a model that the backup lacks.
    const messages = options.hasOnlyErasures
      ? []
      : await readNewest(new PartitionReader(link, names.models, 0));
    const snapshot: Snapshot = {
      header: {
        runtime: 'kafka',
        partitions: copy.partitions,
        takenAt: wallNow(),
        topics: readTopicsIn(this.#checkpoints()),
        unread: unreadIn(this.#checkpoints(), inputEnds, names.forwarded),
        lettersTopicId: await lookUpTopicId(link, names.deadLetters),
      },
      ownPrefixes: [CHECKPOINT_KEY],
      scan: (range) => copy.scan(range),
      batches: (prefix) => copy.batches(prefix),
      has: (partition, key) => copy.has(partition, key),
      models: () => readModels(messages, { decoder: this.#decoder, topics: names }),
      messages: () => this.#messagesUpTo(cut),
    };
    yield* partsOf(snapshot, options);
  }

  #checkpoints(): Checkpoint[] {
    return this.copy.checkpoints().filter((each) => each !== undefined);
  }

  async #endsOf(topics: readonly string[]): Promise<Ends> {
    const existing = await this.admin.list();
    const ends = new Map<string, Map<number, number>>();
    for (const topic of topics)
      if (existing.includes(topic)) ends.set(topic, await this.admin.endsOf(topic));
    return ends;
  }

  /**
   * Advances the copy to the backup's cut. It includes the events sent before the backup began, if
   * the service reads them within `BACKLOG_WAIT_MS`.
   */
  async *#finishCopy(inputEnds: Ends, options: BackupOptions): AsyncGenerator<number, Cut> {
    const { source, link, names, copy } = this;
    const deadline = performance.now() + BACKLOG_WAIT_MS;
    for (let hop = 0; source.running && hop <= HOPS; hop++) {
      const ends = hop === 0 ? inputEnds : await this.#endsOf([names.forwarded]);
      while (
        unreadIn(this.#checkpoints(), ends, names.forwarded) > 0 &&
        performance.now() < deadline
      ) {
        await sleep(BACKLOG_POLL_MS);
        yield* copy.catchUp();
      }
    }
    // Erasures are independent of each other, so a list of them needs no consistent cut.
    if (options.hasOnlyErasures) return { forwarded: [], deadLetters: [] };
    // Catch up as far as possible first, because the rest is copied while commits are paused.
    for (let lastMs = Number.POSITIVE_INFINITY, isShrinking = true; isShrinking; ) {
      const startedAt = performance.now();
      yield* copy.catchUp();
      const tookMs = performance.now() - startedAt;
      [isShrinking, lastMs] = [tookMs > SHORT_ROUND_MS && tookMs < lastMs, tookMs];
    }
    const cut = yield* new CutFinder(link, source.config.kafka, copy, source.running).find();
    refuseOldForwards(this.#checkpoints());
    return cut;
  }

  /** Reports the progress that `work` yields, which also keeps the connection from timing out. */
  async *#reporting<Result>(
    stage: string,
    work: AsyncIterator<number, Result>,
  ): AsyncGenerator<Part, Result> {
    try {
      for (let reportedAt = Number.NEGATIVE_INFINITY; ; ) {
        const step = await work.next();
        if (step.done) return step.value;
        if (performance.now() - reportedAt < REPORT_MS) continue;
        reportedAt = performance.now();
        yield { kind: 'progress', body: { stage, share: step.value } };
      }
    } finally {
      await work.return?.();
    }
  }

  /** Kafka keeps an erased customer's dead letters until they expire, but a backup may be kept for longer. */
  #isOfErased = (letter: DeadLetter): boolean =>
    customersOfLetter(letter).some((id) =>
      isErased(this.copy, homePartition(id, this.copy.partitions), id),
    );

  async *#messagesUpTo(cut: Cut): ReturnType<Snapshot['messages']> {
    const { link, names, source } = this;
    for (const [index, checkpoint] of this.copy.checkpoints().entries()) {
      const from = checkpoint?.positions.find(({ isForwarded }) => isForwarded)?.offset;
      const inFlight = forwardedUpTo(
        new PartitionReader(link, names.forwarded, index, from),
        cut.forwarded[index],
        checkpoint ?? { forwardedUpTo: [] },
        this.#decoder,
        source.settings.calendar,
      );
      for await (const body of inSlices(inFlight)) yield { kind: 'forwarded', body };
    }
    for (const [index, end] of cut.deadLetters.entries()) {
      const letters = lettersUpTo(
        new PartitionReader(link, names.deadLetters, index),
        end,
        this.#isOfErased,
      );
      for await (const body of inSlices(letters)) yield { kind: 'letters', body };
    }
  }
}

export async function* backUpKafka(
  source: KafkaSource,
  options: BackupOptions,
): AsyncIterable<Block> {
  const { kafka } = source.config;
  const [brokers, names] = [brokersOf(kafka), topicNames(kafka)];
  const isWanted = (key: string): boolean =>
    !options.hasOnlyErasures || ERASURE_PREFIXES.some((prefix) => key.startsWith(prefix));
  const link = new Link(brokers);
  let copy: ChangelogCopy | undefined;
  try {
    const admin = await TopicAdmin.connect(link);
    if (!(await admin.list()).includes(names.changelog))
      throw new UsageError(
        `There is no topic ${names.changelog}. Check --brokers and kafka.prefix.`,
      );
    const count = await admin.partitionsOf(names.changelog);
    copy = await ChangelogCopy.open(link, names.changelog, count, source.workPath, isWanted);
    yield* packAll(new KafkaBackup(source, link, admin, names, copy).parts(options));
  } catch (error) {
    if (error instanceof UsageError || error instanceof Unavailable) throw error;
    const explained = brokers.explain(error);
    throw explained instanceof Fault
      ? explained
      : new Unavailable(`Cannot read the state from ${brokers}: ${messageOf(explained)}`);
  } finally {
    link.cut();
    await copy?.destroy();
  }
}
