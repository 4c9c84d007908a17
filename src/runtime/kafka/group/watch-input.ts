import { setTimeout as sleep } from 'node:timers/promises';
import { withLink } from '../../../kafka/link.js';
import { TopicAdmin } from '../../../kafka/topic-admin.js';
import type { Deployment } from '../deployment.js';
import { readTopics, refuseGrownInput, sourcePartitionsOf } from '../topics.js';

const EVERY_MS = 3_000;

/**
 * Polls the topics and refreshes the lag. Resolves when the input or a source's topic has gained
 * partitions, so that the caller can rejoin to read them.
 */
export async function watchInput(deployment: Deployment, signal: AbortSignal): Promise<void> {
  const { brokers, topics, config, health, log } = deployment;
  const part = String(brokers);
  await health.persist(part, signal, () =>
    withLink(brokers, signal, async (link) => {
      const admin = await TopicAdmin.connect(link);
      for (;;) {
        const partitions = await admin.partitionsOf(topics.input);
        const sources = await sourcePartitionsOf(admin, config);
        health.clear(part);
        refuseGrownInput(topics, partitions, config.kafka);
        const known = readTopics(topics);
        for (const [topic, count] of [[topics.input, partitions] as const, ...sources]) {
          if (count <= (known.get(topic) ?? 0)) continue;
          log.warn(`${topic} has grown to ${count} partitions; rejoining to read them`);
          return;
        }
        // A partition without a leader is reported by the task that reads it.
        await deployment.lag.refresh(admin).catch(() => undefined);
        await sleep(EVERY_MS, undefined, { signal });
      }
    }),
  );
}
