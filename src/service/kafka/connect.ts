import type { Context } from '../service.js';
import type { Brokers } from './client/brokers.js';
import { withLink } from './client/link.js';
import { TopicAdmin } from './client/topic-admin.js';
import { registryOf } from './credentials.js';
import type { Deployment } from './deployment.js';
import type { Health } from './health.js';
import { Lag } from './lag.js';
import { Decoder } from './serde/decoder.js';
import { encoderOf, registerFor } from './serde/encoder.js';
import { ensureTopics } from './topics.js';

/**
 * Puts the topics and schemas in place. It waits for whatever is down, but not for a broker that
 * turns it away. Undefined if aborted.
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
    withLink(brokers, signal, async (link) =>
      ensureTopics(await TopicAdmin.connect(link), kafka),
    ).catch((error) => {
      throw brokers.explain(error);
    }),
  );
  if (!topics) return undefined;
  const schemaIds = await health.persist('schema registry', signal, async () => ({
    record: await registerFor(topics.segments, 'customer-record', registry),
    transition: await registerFor(topics.transitions, 'transition', registry),
    model: await registerFor(topics.models, 'model', registry),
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
