import type { Logger } from 'pino';
import type { Config } from '../config/schema.js';
import type { DestinationSecrets } from '../destinations/secrets.js';
import type { Overview } from '../engine/overview.js';
import type { Transition } from '../engine/records.js';
import type { Refusal } from '../events/refusal.js';
import type { Holdings, Metrics } from '../metrics/metrics.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Models } from '../models/model.js';
import type { AudienceQueries } from './audiences.js';
import type { Block } from './backup/parts.js';
import type { BackupOptions } from './backup/take-backup.js';
import type { DeadLetter, Refused, Resent } from './dead-letter.js';
import type { MemberPage, MembersQuery } from './members.js';
import type { Adopted, Found } from './question.js';
import type { SalesQueries } from './sales.js';
import type { StateSample } from './sample.js';

/** What every runtime is started with. */
export interface Context {
  config: Config;
  settings: Settings;
  metrics: Metrics;
  log: Logger;
  destinationSecrets: DestinationSecrets;
}

/** A position stands for all that came before it. `0` is before the oldest transition kept. */
export interface TransitionPage {
  entries: { position: string; transition: Transition }[];
  /** At the end of this page. */
  position: string;
  /** Whether transitions before these were passed over, being no longer kept. */
  hasGap: boolean;
}

export const PEER_PATH = '/peer';
export const SIGNATURE_HEADER = 'shoal-signature';

/** A message between two instances. */
export interface Signed {
  body: string;
  signature: string;
}

/** A running Shoal, as HTTP sees it. What it cannot answer just now throws `Unavailable`. */
export interface Service {
  /** Takes JSON events. Resolves, with each one's refusal if any, once the rest are durable. */
  ingest(inputs: readonly Buffer[]): Promise<(Refusal | undefined)[]>;
  /** The same, for a sender that reads no reasons: all that is refused is kept, with these letters, as that source's. */
  deliver(
    inputs: readonly Buffer[],
    letters: readonly Refused[],
    source?: string,
  ): Promise<(Refusal | undefined)[]>;
  /** On Kafka, a second refusal shows only as a new dead letter. */
  resend(letter: Resent): Promise<Refusal | undefined>;
  customer(id: string): Promise<Found | null>;
  sales(): SalesQueries;
  members(query: MembersQuery): Promise<MemberPage>;
  overview(): Overview;
  audiences(): AudienceQueries;
  /** Takes up a segmentation's proposal; with `id`, only if it is still that one. */
  adopt(segmentation: string, id: number | undefined): Promise<Adopted>;
  /** Ends the hold for a gap in sales. Resolves with the closure's last day, or null if there is no gap. */
  confirmClosure(until: string | undefined): Promise<string | null>;
  /** The newest of each model. */
  models(): Models;
  /** A uniform sample of the whole deployment: at most `limit` customers and as many journeys. */
  sample(limit: number): Promise<StateSample>;
  holdings(): Holdings;
  /** Why the service is not ready. Empty when it is. */
  problems(): string[];
  /**
   * Transitions after a position, or from now on, at the reader's own pace. The first page comes at
   * once, and then one every few seconds, with entries or without.
   */
  transitions(after: string | undefined, signal: AbortSignal): AsyncIterable<TransitionPage>;
  deadLetters(): AsyncIterable<DeadLetter>;
  /** A consistent copy of the whole deployment. Take one at a time. */
  backup(options: BackupOptions): AsyncIterable<Block>;
  /** On Kafka, answers another instance. Undefined if the signature does not hold. */
  answerPeer?(request: Signed): Promise<Signed | undefined>;
  /** Rejects if the service cannot go on; resolves once it has been stopped. */
  readonly ended: Promise<void>;
  /** Commits the round under way, and lets go of everything. */
  stop(): Promise<void>;
}
