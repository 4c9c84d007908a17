// Managed Kafka services restrict the settings of new topics, each with its own rules and error
// messages. So Shoal finds out which of its preferred settings are allowed with validate-only
// requests.
import { setTimeout as sleep } from 'node:timers/promises';
import { Fault } from '../../base/errors.js';
import { causesOf } from '../../kafka/brokers.js';
import type { NewTopic, TopicAdmin } from '../../kafka/topic-admin.js';

const REFUSALS = new Set<unknown>([
  'POLICY_VIOLATION',
  'INVALID_CONFIG',
  'INVALID_REQUEST',
  'INVALID_REPLICATION_FACTOR',
  'INVALID_PARTITIONS',
]);
/** Fallback values. A cluster that rejects a small segment usually allows this size. */
const SECOND_CHOICES: Record<string, string> = { 'segment.bytes': String(50 * 2 ** 20) };

const choicesOf = (key: string, first: string): string[] =>
  Number(SECOND_CHOICES[key]) > Number(first) ? [first, SECOND_CHOICES[key]] : [first];

export interface WantedTopic {
  name: string;
  partitions: number;
  needed: Record<string, string>;
  /**
   * Optional settings. A rejected one falls back to its value in `needed`, or to the cluster's
   * default.
   */
  preferred: Record<string, string>;
}

/**
 * The broker's error message if it permanently rejects this topic, or undefined if it accepts it.
 */
async function objectionTo(
  admin: TopicAdmin,
  topic: NewTopic,
  validateOnly = true,
): Promise<string | undefined> {
  try {
    await admin.create([topic], validateOnly);
    return undefined;
  } catch (error) {
    const refusal = causesOf(error).find(({ type }) => REFUSALS.has(type));
    if (!refusal) throw error;
    return refusal.message.replace(/\.$/, '');
  }
}

const cannotCreate = ({ name, needed }: WantedTopic, objection: string): Fault => {
  const settings = Object.entries(needed).map((setting) => setting.join('='));
  return new Fault(
    `${name} cannot be created: ${objection}. It needs ${settings.join(' and ')}. Check kafka.partitions, kafka.replicationFactor and the cluster's policy.`,
  );
};

/** A command for creating the topic manually, with settings that most clusters allow. */
export function adviceOn({ name, partitions, needed, preferred }: WantedTopic): string {
  const flags = Object.entries({ ...needed, ...preferred }).map(
    ([key, value]) => `--config ${key}=${choicesOf(key, value).at(-1)}`,
  );
  const optional = Object.keys(preferred).filter((key) => !(key in needed));
  const note =
    optional.length > 0 ? `, leaving out any of ${optional.join(', ')} that is refused` : '';
  return `run this${note}: kafka-topics.sh --create --topic ${name} --partitions ${partitions} ${flags.join(' ')}`;
}

/**
 * The closest topic to `wanted` that the cluster allows. `concession` describes any settings that
 * had to change.
 */
export async function agreeOn(
  admin: TopicAdmin,
  wanted: WantedTopic,
  replicas: number | undefined,
): Promise<{ topic: NewTopic; concession?: string }> {
  const { name, partitions, needed, preferred } = wanted;
  const usual = replicas ?? Math.min(3, await admin.countBrokers());
  const whole = { name, partitions, replicas: usual, settings: { ...needed, ...preferred } };
  const objection = await objectionTo(admin, whole);
  if (objection === undefined) return { topic: whole };

  let topic = { ...whole, settings: needed };
  const changes: string[] = [];
  const toNeeded = await objectionTo(admin, topic);
  if (toNeeded !== undefined) {
    // A managed service may list fewer brokers than it has, or accept only an odd replication
    // factor.
    const others = replicas === undefined && usual < 3 ? [3, -1] : [];
    const objections = await Promise.all(
      others.map((each) => objectionTo(admin, { ...topic, replicas: each })),
    );
    if (!objections.includes(undefined)) throw cannotCreate(wanted, toNeeded);
    topic.replicas = others[objections.indexOf(undefined)];
    changes.push(
      topic.replicas < 0 ? "the cluster's replication factor" : `${topic.replicas} replicas`,
    );
  }
  for (const [key, first] of Object.entries(preferred)) {
    for (const value of choicesOf(key, first)) {
      const next = { ...topic, settings: { ...topic.settings, [key]: value } };
      if ((await objectionTo(admin, next)) !== undefined) continue;
      topic = next;
      break;
    }
    const agreed = topic.settings[key];
    if (agreed !== first) changes.push(agreed ? `${key}=${agreed}` : `the cluster's ${key}`);
  }
  return {
    topic,
    concession: `${name} gets ${changes.join(', ')}, because the brokers refused the preferred settings: ${objection}.`,
  };
}

/**
 * Creates the missing topics, after validating all of them. Returns a warning for each topic whose
 * settings had to change.
 */
export async function createMissing(
  admin: TopicAdmin,
  topics: readonly WantedTopic[],
  replicas: number | undefined,
): Promise<string[]> {
  const existing = await admin.list();
  const missing = topics.filter(({ name }) => !existing.includes(name));
  if (missing.length === 0) return [];
  const agreed: Awaited<ReturnType<typeof agreeOn>>[] = [];
  for (const wanted of missing) agreed.push(await agreeOn(admin, wanted, replicas));
  const concessions = agreed.flatMap(({ concession }) => concession ?? []);
  for (const [i, { topic }] of agreed.entries()) {
    const { name, needed } = missing[i];
    const objection = await objectionTo(admin, topic, false);
    if (objection === undefined) continue;
    // A managed service may enforce its policy only on a real request, not a validate-only one.
    const toNeeded = await objectionTo(admin, { ...topic, settings: needed }, false);
    if (toNeeded !== undefined) throw cannotCreate(missing[i], toNeeded);
    concessions.push(
      `${name} gets only the settings that it needs, because the brokers refused the preferred settings: ${objection}.`,
    );
  }
  for (let tries = 0; tries < 100; tries++) {
    const listed = await admin.list();
    if (missing.every(({ name }) => listed.includes(name))) return concessions;
    await sleep(100);
  }
  throw new Error('the new topics have not appeared');
}
