// The Kafka checks of `shoal doctor`. They change nothing, so they are safe beside running
// instances.

import { Fault, messageOf } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import { schemaText } from '../../ingest/records/schemas.js';
import { isDenied } from '../../kafka/brokers.js';
import { Link } from '../../kafka/link.js';
import { Rights } from '../../kafka/rights.js';
import { TopicAdmin } from '../../kafka/topic-admin.js';
import { missingRequests } from '../../kafka/versions.js';
import { type Finding, fail, ok, warn } from '../finding.js';
import { checkState } from '../state-checkup.js';
import { adviceOn, agreeOn, type WantedTopic } from './create-topics.js';
import { brokersOf, registryOf } from './credentials.js';
import { readKafkaState } from './read-state.js';
import {
  checkTopic,
  refuseGrownInput,
  sourcePartitionsOf,
  type TopicNames,
  topicNames,
  USUAL_MESSAGE_BYTES,
  wantedTopics,
} from './topics.js';

type KafkaConfig = Config['kafka'];

export async function* checkKafka(all: Config): AsyncIterable<Finding> {
  const config = all.kafka;
  const brokers = brokersOf(config);
  const link = new Link(brokers);
  try {
    const admin = await TopicAdmin.connect(link);
    const count = await admin.countBrokers();
    yield ok('brokers', `${brokers} answers; brokers in the cluster: ${count}`);
    if (config.sasl?.mechanism === 'plain' && !config.tls) {
      yield warn('brokers', 'SASL plain without kafka.tls sends the password in the clear.');
    }
    for (const missing of await missingRequests(link))
      yield fail('brokers', `${brokers} ${missing}`);
    const existing = await admin.list();
    const names = topicNames(all.kafka);
    const sizeOf = async (name: string): Promise<number | undefined> =>
      existing.includes(name) ? admin.partitionsOf(name) : undefined;
    const inputPartitions = (await sizeOf(names.input)) ?? config.partitions;
    const partitions = (await sizeOf(names.changelog)) ?? inputPartitions;
    yield* faultOf(() => refuseGrownInput({ ...names, partitions }, inputPartitions, config));
    for (const topic of wantedTopics(names, partitions, inputPartitions)) {
      if (existing.includes(topic.name)) yield* await checkExisting(admin, topic, count, config);
      else yield await checkMissing(admin, topic, config);
    }
    const rights = await Rights.connect(link);
    yield* await checkRights(rights, names, partitions, config);
    for (const [topic, size] of await sourcePartitionsOf(admin, all)) {
      if (!(await rights.onTopic(topic)).includes('Read'))
        yield fail('rights', `lacks Read on the topic ${topic}`);
      else if (size === 0)
        yield warn('sources', `${topic} does not exist yet. It is read once it does.`);
      else yield ok('sources', `${topic}: partitions=${size}`);
    }
    const read = () => readKafkaState(link, names, partitions, existing, registryOf(config));
    // Only a warning, because missing permissions and an unreachable registry are reported
    // separately.
    yield* await checkState(toSettings(all), read).catch((error) => [
      warn(
        'state',
        `The state could not be read, so the config is not checked against it: ${messageOf(error)}`,
      ),
    ]);
  } catch (error) {
    const explained = brokers.explain(error);
    const { message } = explained;
    yield fail('brokers', explained instanceof Fault ? message : `${brokers} failed: ${message}`);
  } finally {
    link.cut();
  }
}

function faultOf(check: () => void): Finding[] {
  try {
    check();
    return [];
  } catch (error) {
    if (error instanceof Fault) return [fail('topics', error.message)];
    throw error;
  }
}

async function checkExisting(
  admin: TopicAdmin,
  wanted: WantedTopic,
  brokers: number,
  config: KafkaConfig,
): Promise<Finding[]> {
  const { name } = wanted;
  const found = await admin.describe(name).catch((error) => {
    if (!isDenied(error)) throw error;
  });
  if (!found)
    return [warn('topics', `${name} exists, but Shoal has no permission to read its settings.`)];
  const names = topicNames(config);
  const findings = faultOf(() => checkTopic(wanted, found, names));
  const replicas = await admin.replicasOf(name);
  const risk = (text: string): number => findings.push(warn('topics', `${name} ${text}`));
  const limit = Number(found.settings['max.message.bytes']);
  // Exempt: dead letters are truncated to fit, and an event too large for the input fails at its
  // sender.
  const canStopShoal = name !== names.input && name !== names.deadLetters;
  if (findings.length === 0 && canStopShoal && limit < USUAL_MESSAGE_BYTES) {
    risk(
      `has max.message.bytes=${limit}, and a single message over that would stop Shoal. Set it to at least ${USUAL_MESSAGE_BYTES}.`,
    );
  }
  if (replicas < Math.min(3, brokers)) {
    risk(`has a replication factor of ${replicas}, on a cluster of ${brokers}.`);
  }
  if (replicas >= 3 && Number(found.settings['min.insync.replicas']) < 2) {
    risk('may commit to a single replica. Set min.insync.replicas=2.');
  }
  if (found.settings['unclean.leader.election.enable'] === 'true') {
    risk('may lose commits. Set unclean.leader.election.enable=false.');
  }
  const shape = `partitions=${found.partitions} replicas=${replicas}`;
  return findings.length > 0 ? findings : [ok('topics', `${name}: ${shape}`)];
}

async function checkMissing(
  admin: TopicAdmin,
  topic: WantedTopic,
  config: KafkaConfig,
): Promise<Finding> {
  const { name } = topic;
  try {
    const { concession } = await agreeOn(admin, topic, config.replicationFactor);
    return concession ? warn('topics', concession) : ok('topics', `${name} will be created`);
  } catch (error) {
    if (error instanceof Fault) return fail('topics', error.message);
    if (!isDenied(error)) throw error;
    return fail(
      'topics',
      `${name} is missing or hidden, and may not be created. Grant Create, or ${adviceOn(topic)}`,
    );
  }
}

async function checkRights(
  rights: Rights,
  names: TopicNames,
  partitions: number,
  config: KafkaConfig,
): Promise<Finding[]> {
  const { prefix, groupId = prefix } = config;
  const findings: Finding[] = [];
  const lack = (what: string): number => findings.push(fail('rights', `lacks ${what}`));
  for (const name of Object.values(names)) {
    const granted = await rights.onTopic(name);
    const isInput = name === names.input;
    const missing = (['Read', 'Write', 'DescribeConfigs'] as const).filter(
      (operation) => !granted.includes(operation) && !(isInput && operation === 'Write'),
    );
    if (missing.length > 0) lack(`${missing.join(', ')} on the topic ${name}`);
    if (isInput && !granted.includes('Write')) {
      findings.push(warn('rights', `lacks Write on ${name}, so it cannot take events by HTTP`));
    }
  }
  if (!(await rights.mayReadGroup(groupId))) lack(`Read on the group ${groupId}`);
  const denied: string[] = [];
  const writers = ['learner', ...Array.from({ length: partitions }, (_, i) => `partition-${i}`)];
  for (const id of writers.map((writer) => `${prefix}.${writer}`)) {
    if (!(await rights.mayWriteTransactions(id))) denied.push(id);
  }
  if (denied.length > 0) lack(`Write on the transactional ids ${denied.join(', ')}`);
  return findings.length > 0 ? findings : [ok('rights', 'on topics, group and transactional ids')];
}

export async function* checkRegistry(all: Config): AsyncIterable<Finding> {
  const registry = registryOf(all.kafka);
  if (!registry) return;
  const { segments, transitions, models, audiences } = topicNames(all.kafka);
  try {
    for (const [topic, schema] of [
      [segments, 'customer-record'],
      [transitions, 'transition'],
      [models, 'model'],
      [audiences, 'audience-change'],
    ] as const) {
      const subject = `${topic}-value`;
      yield (await registry.accepts(subject, schemaText(schema)))
        ? ok('registry', `${subject} is compatible with Shoal's schema`)
        : fail(
            'registry',
            `${subject} holds a schema that Shoal's is not compatible with. Delete that subject, or choose another kafka.prefix.`,
          );
    }
  } catch (error) {
    yield fail('registry', messageOf(error));
  }
}
