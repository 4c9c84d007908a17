import { Fault } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import type { TopicAdmin, TopicState } from '../../kafka/topic-admin.js';
import { createMissing, type WantedTopic } from './create-topics.js';

/** The largest customer that the limits allow, or the largest event with its key, fits in this. */
const MIN_INTERNAL_MESSAGE_BYTES = 4 * 2 ** 20;
/** Batches are split to fit, but a single record or a dead letter's headers cannot be. */
const MIN_MESSAGE_BYTES = 16_384;
/**
 * Assumed if a managed service does not report the setting. The size is just under Kafka's default,
 * and the tombstone retention is Kafka's default.
 */
export const USUAL_MESSAGE_BYTES = 1_000_000;
const USUAL_TOMBSTONE_MS = 86_400_000;

const LARGE = { 'max.message.bytes': String(2 * MIN_INTERNAL_MESSAGE_BYTES) };
const INTERNAL = { 'max.message.bytes': String(MIN_INTERNAL_MESSAGE_BYTES) };
const segmentsOf = (mebibytes: number) => ({ 'segment.bytes': String(mebibytes * 2 ** 20) });
const DELETED = { needed: { 'cleanup.policy': 'delete' }, preferred: {} };
const COMPACTED = {
  needed: { 'cleanup.policy': 'compact' },
  // Only closed segments are compacted, so the segment's age bounds how long erased data lingers.
  preferred: { 'segment.ms': String(86_400_000), 'max.compaction.lag.ms': String(7 * 86_400_000) },
};
/**
 * Every instance reads these topics from the start, so they have small segments, which are
 * compacted sooner.
 */
const BROADCAST = {
  ...COMPACTED,
  preferred: { ...COMPACTED.preferred, ...LARGE, ...segmentsOf(8) },
};

export type TopicNames = Record<
  | 'input'
  | 'segments'
  | 'transitions'
  | 'audiences'
  | 'models'
  | 'deadLetters'
  | 'changelog'
  | 'forwarded'
  | 'samples'
  | 'reports'
  | 'shared',
  string
>;

export interface Topics extends TopicNames {
  /** The number of partitions of the state, which never changes. */
  partitions: number;
  /** At least as many as `partitions`. */
  inputPartitions: number;
  /** The number of partitions of each source's topic, or 0 while the topic does not exist. */
  sourcePartitions: Map<string, number>;
  /** The changelog's `delete.retention.ms`: the minimum time for which it keeps a tombstone. */
  tombstoneMs: number;
  /** The `max.message.bytes` of four topics. */
  modelBytes: number;
  sampleBytes: number;
  inputBytes: number;
  deadLetterBytes: number;
}

export function topicNames({ prefix, inputTopic }: Config['kafka']): TopicNames {
  return {
    input: inputTopic ?? `${prefix}.events`,
    segments: `${prefix}.segments`,
    transitions: `${prefix}.transitions`,
    audiences: `${prefix}.audiences`,
    models: `${prefix}.models`,
    deadLetters: `${prefix}.dead-letters`,
    changelog: `${prefix}.changelog`,
    forwarded: `${prefix}.forwarded`,
    samples: `${prefix}.samples`,
    reports: `${prefix}.reports`,
    shared: `${prefix}.shared`,
  };
}

/** Each topic that the partitions read, with its number of partitions. */
export function readTopics(topics: Topics): Map<string, number> {
  const { forwarded, partitions, input, inputPartitions, sourcePartitions } = topics;
  return new Map([[forwarded, partitions], [input, inputPartitions], ...sourcePartitions]);
}

export async function sourcePartitionsOf(
  admin: TopicAdmin,
  { sources }: Config,
): Promise<Map<string, number>> {
  const wanted = Object.values(sources).flatMap(({ topic }) => topic ?? []);
  const existing = wanted.length > 0 ? await admin.list() : [];
  const counts = new Map<string, number>();
  for (const topic of wanted)
    counts.set(topic, existing.includes(topic) ? await admin.partitionsOf(topic) : 0);
  return counts;
}

/** Every topic, as Shoal would create it. */
export function wantedTopics(
  names: TopicNames,
  partitions: number,
  inputPartitions: number,
): WantedTopic[] {
  return [
    { name: names.input, partitions: Math.max(partitions, inputPartitions), ...DELETED },
    { name: names.segments, partitions, ...COMPACTED },
    { name: names.transitions, partitions, ...DELETED },
    { name: names.audiences, partitions, ...DELETED },
    { name: names.deadLetters, partitions, ...DELETED, preferred: LARGE },
    { name: names.models, partitions: 1, ...BROADCAST },
    {
      name: names.changelog,
      partitions,
      needed: { ...COMPACTED.needed, ...INTERNAL },
      preferred: { ...COMPACTED.preferred, ...LARGE, ...segmentsOf(128) },
    },
    {
      name: names.forwarded,
      partitions,
      needed: { ...DELETED.needed, ...INTERNAL },
      preferred: LARGE,
    },
    { name: names.samples, partitions: 1, ...BROADCAST },
    { name: names.reports, partitions: 1, ...BROADCAST },
    { name: names.shared, partitions: 1, ...BROADCAST },
  ];
}

/** Creates the input topic if it is missing, and returns its number of partitions. */
export async function ensureInput(admin: TopicAdmin, config: Config['kafka']): Promise<number> {
  const name = topicNames(config).input;
  const input = { name, partitions: config.partitions, ...DELETED };
  await createMissing(admin, [input], config.replicationFactor);
  return admin.partitionsOf(name);
}

export const tombstoneMsOf = (changelog: TopicState['settings'] | undefined): number =>
  Number(changelog?.['delete.retention.ms'] ?? USUAL_TOMBSTONE_MS);

/** Creates the topics that are missing, and checks them all. A new state has as many partitions as the input, or `newPartitions`. */
export async function ensureTopics(
  admin: TopicAdmin,
  all: Config,
  warn: (text: string) => void,
  newPartitions?: number,
): Promise<Topics> {
  const config = all.kafka;
  const inputPartitions = await ensureInput(admin, config);
  const existing = await admin.list();
  const names = topicNames(config);
  const hasState = existing.includes(names.changelog);
  const partitions = hasState
    ? await admin.partitionsOf(names.changelog)
    : (newPartitions ?? inputPartitions);
  refuseGrownInput({ ...names, partitions }, inputPartitions, config);

  const wanted = wantedTopics(names, partitions, inputPartitions);
  const settings = new Map<string, TopicState['settings']>();
  const check = async (topics: WantedTopic[]): Promise<void> => {
    for (const topic of topics.filter(({ name }) => !settings.has(name))) {
      const found = await admin.describe(topic.name);
      checkTopic(topic, found, names);
      settings.set(topic.name, found.settings);
    }
  };
  // Check the existing topics first, so that a wrong setup leaves no new topics behind.
  await check(wanted.filter(({ name }) => existing.includes(name)));
  for (const text of await createMissing(admin, wanted, config.replicationFactor)) warn(text);
  await check(wanted);
  const sourcePartitions = await sourcePartitionsOf(admin, all);
  // Only a warning, because a connector creates its topic when it has the first message for it.
  for (const [topic, count] of sourcePartitions)
    if (count === 0)
      warn(`The topic ${topic} is missing, or hidden from Shoal. It is read once it appears.`);
  const limitOf = (name: string): number =>
    Number(settings.get(name)?.['max.message.bytes'] ?? USUAL_MESSAGE_BYTES);
  return {
    ...names,
    partitions,
    inputPartitions,
    sourcePartitions,
    tombstoneMs: tombstoneMsOf(settings.get(names.changelog)),
    modelBytes: limitOf(names.models),
    sampleBytes: limitOf(names.samples),
    inputBytes: limitOf(names.input),
    deadLetterBytes: limitOf(names.deadLetters),
  };
}

export function refuseGrownInput(
  { input, changelog, partitions }: TopicNames & { partitions: number },
  inputPartitions: number,
  config: Config['kafka'],
): void {
  if (inputPartitions <= partitions || config.acceptGrownInput) return;
  throw new Fault(
    `${input} has ${inputPartitions} partitions, but the state in ${changelog} is divided into ${partitions}. Set kafka.acceptGrownInput: true to go on with ${partitions} and have events forwarded to their customer's partition, or replay the input under a new kafka.prefix to use all ${inputPartitions}.`,
  );
}

function minMessageBytes(name: string, names: TopicNames): number {
  // The input's limit applies to its producers, and Shoal might never write to it.
  if (name === names.input) return 0;
  if (name === names.changelog || name === names.forwarded) return MIN_INTERNAL_MESSAGE_BYTES;
  return MIN_MESSAGE_BYTES;
}

export function checkTopic(wanted: WantedTopic, found: TopicState, names: TopicNames): void {
  const { name } = wanted;
  if (found.partitions !== wanted.partitions) {
    throw new Fault(
      `The topic ${name} has ${found.partitions} partitions and needs ${wanted.partitions}. Recreate it with that many, or choose another kafka.prefix.`,
    );
  }
  const policy = wanted.needed['cleanup.policy'];
  // Some managed services capitalize the value.
  if (found.settings['cleanup.policy']?.toLowerCase() !== policy) {
    throw new Fault(
      `The topic ${name} has cleanup.policy=${found.settings['cleanup.policy']}, under which Kafka would drop messages that are still needed. Set cleanup.policy=${policy} on it.`,
    );
  }
  const least = minMessageBytes(name, names);
  if (Number(found.settings['max.message.bytes']) < least) {
    throw new Fault(
      `The topic ${name} has max.message.bytes=${found.settings['max.message.bytes']}, too little for the largest message that Shoal writes to it. Set it to at least ${least}.`,
    );
  }
}
