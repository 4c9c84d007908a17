import { Fault } from '../../base/errors.js';
import { Decoder } from '../../ingest/records/decoder.js';
import type { Brokers } from '../../kafka/brokers.js';
import { withLink } from '../../kafka/link.js';
import { PartitionReader } from '../../kafka/partition-reader.js';
import { TopicAdmin } from '../../kafka/topic-admin.js';
import { missingRequests } from '../../kafka/versions.js';
import type { Context } from '../service.js';
import { registryOf } from './credentials.js';
import type { Deployment } from './deployment.js';
import type { Health } from './health.js';
import { Lag } from './lag.js';
import { encoderOf, registerFor } from './output/encoder.js';
import { refuseUnfinishedRestore } from './partition/checkpoint.js';
import { readCheckpoint } from './read-state.js';
import { ensureTopics, topicNames } from './topics.js';

/**
 * Creates the topics and registers the schemas. It retries while a broker or the registry is down,
 * but throws if one rejects Shoal. Returns undefined if `signal` aborts.
 */
export async function connect(
  context: Context,
  brokers: Brokers,
  health: Health,
  signal: AbortSignal,
): Promise<Deployment | undefined> {
  const { kafka } = context.config;
  const registry = registryOf(kafka);
  const topics = await health.persist(String(brokers), signal, () =>
    withLink(brokers, signal, async (link) => {
      const admin = await TopicAdmin.connect(link);
      const missing = await missingRequests(link);
      if (missing.length > 0) throw new Fault(`${brokers} ${missing.join(' It ')}`);
      const names = topicNames(kafka);
      // Fail early. A partition would detect an unfinished restore too, but only after that
      // restore's last transaction had timed out.
      if ((await admin.list()).includes(names.changelog)) {
        const checkpoint = await readCheckpoint(
          new PartitionReader(link, names.changelog, 0),
        ).catch(() => undefined);
        if (checkpoint) refuseUnfinishedRestore(checkpoint, names);
      }
      return ensureTopics(admin, context.config, (text) => context.log.warn(text));
    }).catch((error) => {
      throw brokers.explain(error);
    }),
  );
  if (!topics) return undefined;
  const schemaIds = await health.persist('schema registry', signal, async () => ({
    record: await registerFor(topics.segments, 'customer-record', registry),
    transition: await registerFor(topics.transitions, 'transition', registry),
    model: await registerFor(topics.models, 'model', registry),
    audience: await registerFor(topics.audiences, 'audience-change', registry),
  }));
  const groupId = kafka.groupId ?? kafka.prefix;
  return (
    schemaIds && {
      ...context,
      brokers,
      groupId,
      topics,
      decoder: new Decoder(registry),
      registry,
      schemaIds,
      encodeModel: encoderOf('model', schemaIds.model),
      health,
      lag: new Lag(topics),
    }
  );
}
