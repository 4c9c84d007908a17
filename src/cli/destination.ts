import { UsageError } from '../base/errors.js';
import type { Config } from '../config/schema.js';
import type { RowCounts } from '../engine/row-counts.js';
import { quote } from '../events/refusal.js';
import { ShoalClient } from '../http/client.js';
import { clientTokens } from '../http/tokens.js';
import type { DeadLetter, Resent } from '../runtime/dead-letter.js';
import type { Outgoing, Rejection } from '../runtime/imports/send-rows.js';

export interface ImportWatch {
  /** What has so far become of the import's rows. Undefined if Shoal is not running. */
  rows(): Promise<RowCounts | undefined>;
  close?(): void;
}

/** A running Shoal, reached by `--url` or through its topics by `--brokers`. */
export interface Destination {
  eventEncoder(): Promise<(event: object) => Buffer | string>;
  /** Kafka takes everything; what Shoal then refuses becomes a dead letter. */
  send(events: readonly Outgoing[]): Promise<Rejection[]>;
  watchImport(origin: string): ImportWatch;
  resend(letter: Resent): Promise<Rejection[]>;
  deadLetters(): AsyncIterable<DeadLetter>;
}

export function clientOf(url: string): ShoalClient {
  if (/^https?:\/\//.test(url) && URL.canParse(url)) return new ShoalClient(url, clientTokens());
  throw new UsageError(`--url: ${quote(url)} is not an address such as http://127.0.0.1:7420.`);
}

export async function destinationOf(
  url: string | undefined,
  { kafka }: Config,
): Promise<Destination> {
  if (url !== undefined) {
    const client = clientOf(url);
    return {
      eventEncoder: async () => (event) => JSON.stringify(event),
      send: (events) => client.send(events.map(({ value }) => value)),
      watchImport: (origin) => ({ rows: () => client.importRows(origin) }),
      resend: (letter) => (letter.metadata ? client.resend(letter) : client.send([letter.value])),
      deadLetters: () => client.deadLetters(),
    };
  }
  if (!kafka.brokers) throw new UsageError('Say where Shoal is, with --url or --brokers.');
  const client = new (await import('../runtime/kafka/kafka-client.js')).KafkaClient(kafka);
  return {
    eventEncoder: () => client.eventEncoder(),
    send: (events) => client.send(events).then(() => []),
    watchImport: (origin) => client.watchImport(origin),
    resend: (letter) => client.resend(letter).then(() => []),
    deadLetters: () => client.deadLetters(),
  };
}
