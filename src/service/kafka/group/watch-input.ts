import { setTimeout as sleep } from 'node:timers/promises';
import { withLink } from '../client/link.js';
import { TopicAdmin } from '../client/topic-admin.js';
import type { Deployment } from '../deployment.js';
import { refuseGrownInput } from '../topics.js';

const EVERY_MS = 3_000;

/** Keeps the lag current. Resolves when the input has gained partitions, which nobody reads yet. */
export async function watchInput(deployment: Deployment, signal: AbortSignal): Promise<void> {
  const { brokers, topics, config, health, log } = deployment;
  const part = String(brokers);
  await health.persist(part, signal, () =>
    withLink(brokers, signal, async (link) => {
      const admin = await TopicAdmin.connect(link);
      for (;;) {
        const partitions = await admin.partitionsOf(topics.input);
        health.clear(part);
        refuseGrownInput(topics, partitions, config.kafka);
        if (partitions > topics.inputPartitions) {
          log.warn(`${topics.input} has grown to ${partitions} partitions; rejoining to read them`);
          return;
        }
        // A partition without a leader is reported by the task that reads it.
        await deployment.lag.refresh(admin).catch(() => undefined);
        await sleep(EVERY_MS, undefined, { signal });
      }
    }),
  );
}
