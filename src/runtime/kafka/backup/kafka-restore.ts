// Restores into Kafka, with one transaction per step. Until the last step, every partition's
// checkpoint records that a restore is under way, which keeps a service from starting. It also records
// how many steps are done, so an interrupted restore can be run again, and writes nothing twice.
import { setTimeout as sleep } from 'node:timers/promises';
import { Fault, messageOf, UsageError } from '../../../base/errors.js';
import type { Config } from '../../../config/schema.js';
import { Refusal, type RefusalCode } from '../../../events/refusal.js';
import type { Brokers } from '../../../kafka/brokers.js';
import { compressionOf } from '../../../kafka/compression.js';
import { Link } from '../../../kafka/link.js';
import { homePartition, type Message } from '../../../kafka/message.js';
import { PartitionReader } from '../../../kafka/partition-reader.js';
import type { ProduceBatch } from '../../../kafka/sender.js';
import { TopicAdmin } from '../../../kafka/topic-admin.js';
import { lookUpTopicId } from '../../../kafka/topic-id.js';
import { TransactionWriter } from '../../../kafka/writers.js';
import type { Header, ReadTopic } from '../../backup/parts.js';
import type { RestoreTarget, Step } from '../../backup/restore.js';
import { isOfUnusedService } from '../../backup/row-kinds.js';
import { brokersOf, registryOf } from '../credentials.js';
import { modelMessage } from '../learning-messages.js';
import { type Encode, encoderFor } from '../output/encoder.js';
import { CHECKPOINT_KEY, type Checkpoint, checkpointFormat } from '../partition/checkpoint.js';
import { audienceMessage, productMessage } from '../partition/shared-reader.js';
import { readCheckpoint } from '../read-state.js';
import { toDeadLetter, toForwarded, toMessage } from '../relay-messages.js';
import { ensureTopics, type TopicNames, type Topics, topicNames } from '../topics.js';
import { fencePartitions, findInstance } from './group.js';
import { checkpointFor, findTopics, type OffsetChoice } from './read-topics.js';

export interface KafkaRestoreOptions {
  /** Identifies the restore. Two runs have the same id only if they would write the same steps. */
  id: string;
  /** By default, as many as the input topic has. */
  partitions: number | undefined;
  offsets: OffsetChoice | undefined;
  warn(text: string): void;
}

const [PATIENCE_MS, RETRY_MS] = [60_000, 500];

const STATE_TOPICS = ['changelog', 'forwarded', 'models', 'shared', 'samples', 'reports'] as const;

const remedyFor = (names: TopicNames): string =>
  `Choose another kafka.prefix, or delete the topics ${STATE_TOPICS.map((name) => names[name]).join(', ')}.`;

async function hasData(reader: PartitionReader): Promise<boolean> {
  const isData = ({ key }: Message): boolean =>
    String(key) !== CHECKPOINT_KEY && !isOfUnusedService(String(key));
  for (;;) {
    const { messages, isAtEnd } = await reader.read(0);
    if (messages.some(isData)) return true;
    if (isAtEnd) return false;
  }
}

/**
 * Throws if the topics already hold state. A service that has run but never received an event has
 * written only counters and reports, which may be overwritten.
 */
async function refuseUsed(link: Link, admin: TopicAdmin, names: TopicNames): Promise<void> {
  const existing = await admin.list();
  const hasChangelog = existing.includes(names.changelog);
  const isUsed = async (name: (typeof STATE_TOPICS)[number]): Promise<boolean> => {
    if (
      !existing.includes(names[name]) ||
      (hasChangelog && (name === 'samples' || name === 'reports'))
    )
      return false;
    const ends = await admin.endsOf(names[name]);
    if (name !== 'changelog') return [...ends.values()].some((end) => end > 0);
    for (const partition of ends.keys())
      if (await hasData(new PartitionReader(link, names.changelog, partition))) return true;
    return false;
  };
  for (const name of STATE_TOPICS)
    if (await isUsed(name))
      throw new UsageError(
        `${names[name]} is not empty, and a restore replaces nothing. ${remedyFor(names)}`,
      );
}

async function refuseRunning(kafka: Config['kafka']): Promise<void> {
  const url = await findInstance(kafka);
  if (url !== undefined)
    throw new UsageError(`An instance of this deployment is running at ${url}. Stop it first.`);
}

/** A new cluster needs some seconds before its first transaction, and a new topic before it has leaders. */
async function withPatience<Result>(
  brokers: Brokers,
  attempt: () => Promise<Result>,
): Promise<Result> {
  for (const deadline = performance.now() + PATIENCE_MS; ; await sleep(RETRY_MS)) {
    try {
      return await attempt();
    } catch (error) {
      const isLasting = error instanceof UsageError || brokers.explain(error) instanceof Fault;
      if (isLasting || performance.now() > deadline) throw error;
    }
  }
}

/**
 * An input partition has only one reader, so the state cannot have more partitions than the input.
 */
async function refuseOtherCount(
  admin: TopicAdmin,
  names: TopicNames,
  wanted: number,
): Promise<void> {
  const existing = await admin.list();
  const countOf = async (topic: string): Promise<number> =>
    existing.includes(topic) ? admin.partitionsOf(topic) : wanted;
  const [input, changelog] = [await countOf(names.input), await countOf(names.changelog)];
  if (input < wanted) {
    throw new UsageError(
      `${names.input} has ${input} partitions, and the state cannot have more. Add partitions first: kafka-topics.sh --alter --topic ${names.input} --partitions ${wanted}`,
    );
  }
  if (changelog !== wanted)
    throw new UsageError(`${names.changelog} has ${changelog} partitions. ${remedyFor(names)}`);
}

export class KafkaRestore implements RestoreTarget {
  #steps = 0;
  /** Whether the backup's dead letters are in the topic already, as when only the state's topics were deleted. */
  #hasLetters = false;

  private constructor(
    private readonly brokers: Brokers,
    private readonly link: Link,
    private readonly writer: TransactionWriter,
    private readonly config: Config,
    readonly topics: Topics,
    private readonly encodeModel: Encode,
    /** The topics in which reading resumes from the backup's offsets. */
    readonly resumed: readonly ReadTopic[],
    /** The restore's id, and how many steps an earlier run has already written. */
    private readonly begun: NonNullable<Checkpoint['restore']>,
  ) {}

  static async open(
    config: Config,
    header: Header,
    options: KafkaRestoreOptions,
  ): Promise<KafkaRestore> {
    const brokers = brokersOf(config.kafka);
    const link = new Link(brokers);
    try {
      // Brokers that cannot be reached at all are reported at once.
      await TopicAdmin.connect(link);
      return await withPatience(brokers, () =>
        KafkaRestore.#claim(brokers, link, config, header, options),
      );
    } catch (error) {
      link.cut();
      throw explain(error, brokers);
    }
  }

  /** Checks that the deployment is empty, creates its topics, and marks it as being restored. It may be repeated. */
  static async #claim(
    brokers: Brokers,
    link: Link,
    config: Config,
    header: Header,
    { id, partitions, offsets, warn }: KafkaRestoreOptions,
  ): Promise<KafkaRestore> {
    const { kafka } = config;
    const names = topicNames(kafka);
    const admin = await TopicAdmin.connect(link);
    // Fencing aborts any transaction that an interrupted restore left open.
    const writer = await TransactionWriter.fence(link, `${kafka.prefix}.restore`);
    const hasChangelog = (await admin.list()).includes(names.changelog);
    const reader = new PartitionReader(link, names.changelog, 0);
    const begun = hasChangelog ? (await readCheckpoint(reader))?.restore : undefined;
    if (begun && begun.id !== id) {
      throw new UsageError(
        `${names.changelog} holds an unfinished restore of another backup, or with other erasures. Run that one again to finish it. Or else: ${remedyFor(names)}`,
      );
    }
    if (!begun) await refuseUsed(link, admin, names);
    if (!begun && hasChangelog) await refuseRunning(kafka);
    if (partitions !== undefined) await refuseOtherCount(admin, names, partitions);
    const resumed = await findTopics(link, admin, header.topics, offsets);
    const encodeModel = await encoderFor(names.models, 'model', registryOf(kafka));
    const wanted = { ...config, kafka: { ...kafka, partitions: partitions ?? kafka.partitions } };
    const topics = await ensureTopics(admin, wanted, warn, partitions);
    const restore = new KafkaRestore(
      brokers,
      link,
      writer,
      config,
      topics,
      encodeModel,
      resumed,
      begun ?? { id, steps: 0 },
    );
    await restore.#commit([], restore.begun);
    const { lettersTopicId } = header;
    restore.#hasLetters =
      lettersTopicId !== undefined &&
      lettersTopicId === (await lookUpTopicId(link, names.deadLetters));
    // Fence any instance that was just starting, so that it cannot overwrite the restored rows.
    await fencePartitions(link, kafka.prefix, topics.partitions);
    return restore;
  }

  get partitions(): number {
    return this.topics.partitions;
  }

  /** Transitions are not restored, because subscribers would see them as new. */
  async write(step: Step): Promise<void> {
    if (++this.#steps <= this.begun.steps) return;
    const {
      records,
      products = [],
      savedAudiences = [],
      models = [],
      forwarded = [],
      letters = [],
    } = step;
    const { topics, encodeModel } = this;
    const forwards = records.map((): Message[] => []);
    for (const { key, value, address } of forwarded) {
      const input = {
        message: { key: null, value: Buffer.from(value) },
        partition: 0,
        offset: 0,
        address,
      };
      forwards[homePartition(key, topics.partitions)].push(toForwarded(input));
    }
    const deadLetters = letters.map(({ code, reason, value, truncated, ...rest }) => {
      const message = { ...toMessage({ ...rest, value: value ?? Buffer.alloc(0) }), value };
      const letter = toDeadLetter({ message }, new Refusal(code as RefusalCode, reason), topics);
      return truncated ? { ...letter, headers: { ...letter.headers, truncated: 'true' } } : letter;
    });
    const shared = [...products.map(productMessage), ...savedAudiences.map(audienceMessage)];
    await this.#commit(records, { id: this.begun.id, steps: this.#steps }, [
      ...forwards.map((messages, partition) => ({ topic: topics.forwarded, partition, messages })),
      { topic: topics.deadLetters, partition: 0, messages: this.#hasLetters ? [] : deadLetters },
      { topic: topics.shared, partition: 0, messages: shared },
      {
        topic: topics.models,
        partition: 0,
        messages: models.map((each) => modelMessage(each, { encodeModel, topics })),
      },
    ]);
  }

  finish(): Promise<void> {
    return this.#commit([], null);
  }

  async close(): Promise<void> {
    this.link.cut();
  }

  async #commit(
    records: Step['records'],
    restore: Checkpoint['restore'],
    others: ProduceBatch[] = [],
  ): Promise<void> {
    const { changelog, input, partitions } = this.topics;
    const compression = compressionOf(this.config.kafka);
    const changelogs = Array.from({ length: partitions }, (_, partition) => {
      const checkpoint = { ...checkpointFor(partition, partitions, input, this.resumed), restore };
      const messages: Message[] = Array.from(records[partition] ?? [], ([key, value]) => ({
        key,
        value,
      }));
      messages.push({
        key: CHECKPOINT_KEY,
        value: checkpointFormat.encode(CHECKPOINT_KEY, checkpoint),
      });
      return { topic: changelog, partition, messages, compression };
    });
    await this.writer.commit([...others, ...changelogs]).catch((error) => {
      throw explain(error, this.brokers);
    });
  }
}

function explain(error: unknown, brokers: Brokers): Error {
  if (error instanceof UsageError) return error;
  const explained = brokers.explain(error);
  if (explained instanceof Fault) return explained;
  return new Fault(
    `${brokers} failed: ${messageOf(explained)}. Check --brokers, and run the restore again.`,
    { cause: error },
  );
}
