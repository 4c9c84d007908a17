import { type Logger, pino } from 'pino';
import type { z } from 'zod';
import type { Audiences } from '../../audiences/summary.js';
import { UsageError } from '../../base/errors.js';
import { parseConfig } from '../../config/load-config.js';
import type { configSchema } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import { secretsOf } from '../../destinations/secrets.js';
import type { Overview } from '../../engine/overview.js';
import type { CustomerRecord, Transition } from '../../engine/records.js';
import type { WireEvent } from '../../events/event-schema.js';
import { Metrics } from '../../metrics/metrics.js';
import { audienceOfWebhook } from '../../models/definitions/destination.js';
import { checkedLimit, type Recommendations } from '../../products/recommendations/recommender.js';
import { EmbeddedService } from './embedded-service.js';

/** An event, as tills send it. */
export type ShoalEvent = Omit<WireEvent, `shoal${string}`>;

const NOT_EMBEDDED = ['asOf', 'data', 'files', 'http', 'kafka', 'log', 'sources'] as const;

/** The settings of a config file that concern the engine. */
export type ShoalConfig = Omit<z.input<typeof configSchema>, (typeof NOT_EMBEDDED)[number]>;

export interface ShoalOptions {
  /** The data folder. "shoal serve --data" can use the same folder, but not at the same time. */
  data: string;
  config?: ShoalConfig;
  /** Without a logger, nothing is logged. */
  log?: Logger;
  /** By name, the secret of each audience that has a webhook. */
  webhookSecrets?: Record<string, string>;
  /** By name, the secret of each of the config's destinations. */
  destinationSecrets?: Record<string, string>;
}

/** The engine on a data folder, in this process. */
export interface Shoal {
  /** Resolves once every accepted event is durable. */
  send(
    events: readonly ShoalEvent[],
  ): Promise<{ accepted: number; rejected: { index: number; reason: string }[] }>;
  customer(id: string): Promise<CustomerRecord | undefined>;
  /** The same result as `GET /customers/:id/recommendations`. */
  recommendations(id: string, options?: { limit?: number }): Promise<Recommendations | undefined>;
  /** The same result as `GET /segments`. */
  segments(): Promise<Overview>;
  /** The same result as `GET /audiences`. */
  audiences(): Promise<Audiences>;
  /**
   * Streams the transitions after a position, until `close` is called or `signal` aborts. Without
   * `after`, it starts when iteration starts. `'0'` starts at the oldest transition that is kept.
   * It throws if transitions after the position are no longer kept.
   */
  transitions(options?: {
    after?: string;
    signal?: AbortSignal;
  }): AsyncIterable<{ position: string; transition: Transition }>;
  /** Commits what has been sent, and unlocks the folder. Rejects if the engine had failed. */
  close(): Promise<void>;
}

/**
 * Opens the engine in this process. It reads no environment variables, opens no port and handles no
 * signals.
 */
export async function openShoal({
  data,
  config: given,
  log,
  webhookSecrets,
  destinationSecrets,
}: ShoalOptions): Promise<Shoal> {
  const stray = NOT_EMBEDDED.find((key) => given && key in given);
  if (stray) throw new UsageError(`config: ${stray} is for the shoal command, not for openShoal.`);
  if (!data) throw new UsageError('openShoal needs data, the path of a folder.');
  const config = parseConfig({ ...given, data });
  const settings = toSettings(config);
  const service = await EmbeddedService.start({
    config,
    settings,
    metrics: new Metrics(data),
    log: log ?? pino({ enabled: false }),
    destinationSecrets: secretsOf(settings.destinations, (name) => {
      const audience = audienceOfWebhook(name);
      return audience
        ? { name: `webhookSecrets['${audience}']`, secret: webhookSecrets?.[audience] }
        : { name: `destinationSecrets['${name}']`, secret: destinationSecrets?.[name] };
    }),
  });
  const closing = new AbortController();
  // A fault reaches the caller through `close`, and must not crash their process as an unhandled
  // rejection.
  service.ended.catch(() => undefined);
  return {
    async send(events) {
      const refusals = await service.ingest(
        events.map((event) => Buffer.from(JSON.stringify(event) ?? '')),
      );
      const rejected = refusals.flatMap((each, index) =>
        each ? { index, reason: each.reason } : [],
      );
      return { accepted: events.length - rejected.length, rejected };
    },
    customer: async (id) => (await service.customer(id))?.record,
    recommendations: async (id, { limit } = {}) =>
      (await service.sales().recommendations(id, checkedLimit(limit, 'limit'))) ?? undefined,
    segments: async () => service.overview(),
    audiences: () => service.audiences().summary(),
    async *transitions({ after, signal } = {}) {
      const until = signal ? AbortSignal.any([signal, closing.signal]) : closing.signal;
      let mayHaveGap = after === '0';
      try {
        for await (const { entries, hasGap } of service.transitions(after, until)) {
          if (hasGap && !mayHaveGap) throw new Error('Some transitions are no longer kept.');
          yield* entries;
          mayHaveGap &&= entries.length === 0;
        }
      } catch (error) {
        if (!until.aborted) throw error;
      }
    },
    close() {
      closing.abort();
      return service.stop();
    },
  };
}
