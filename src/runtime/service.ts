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

/**
 * A page of transitions. A position is a cursor to resume after; `0` is before the oldest one kept.
 */
export interface TransitionPage {
  entries: { position: string; transition: Transition }[];
  /** The position at the end of this page. */
  position: string;
  /** Whether earlier transitions were skipped because they are no longer kept. */
  hasGap: boolean;
}

export const PEER_PATH = '/peer';
export const SIGNATURE_HEADER = 'shoal-signature';

/** A message between two instances. */
export interface Signed {
  body: string;
  signature: string;
}

/**
 * A running Shoal, as the HTTP layer sees it. A method that cannot answer now throws `Unavailable`.
 */
export interface Service {
  /**
   * Accepts JSON events. Resolves once the accepted ones are durable, with each event's refusal, if
   * any.
   */
  ingest(inputs: readonly Buffer[]): Promise<(Refusal | undefined)[]>;
  /**
   * Like `ingest`, for a sender that does not read refusals, such as a webhook. Every refused event
   * is stored as a dead letter of `source`, together with `letters`.
   */
  deliver(
    inputs: readonly Buffer[],
    letters: readonly Refused[],
    source?: string,
  ): Promise<(Refusal | undefined)[]>;
  /** Resends a dead letter. On Kafka, a second refusal appears only as a new dead letter. */
  resend(letter: Resent): Promise<Refusal | undefined>;
  customer(id: string): Promise<Found | null>;
  sales(): SalesQueries;
  members(query: MembersQuery): Promise<MemberPage>;
  overview(): Overview;
  audiences(): AudienceQueries;
  /**
   * Adopts a segmentation's proposal. With `id`, it does so only if that proposal is still current.
   */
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
   * Streams the transitions after a position, or from now on, at the reader's pace. The first page
   * comes at once, and then one at least every few seconds, even if it is empty.
   */
  transitions(after: string | undefined, signal: AbortSignal): AsyncIterable<TransitionPage>;
  deadLetters(): AsyncIterable<DeadLetter>;
  /** A consistent copy of the whole deployment. Take one at a time. */
  backup(options: BackupOptions): AsyncIterable<Block>;
  /** On Kafka, answers another instance. Undefined if the signature is invalid. */
  answerPeer?(request: Signed): Promise<Signed | undefined>;
  /** Rejects if the service fails, and resolves once it has been stopped. */
  readonly ended: Promise<void>;
  /** Commits the round in progress, and releases all resources. */
  stop(): Promise<void>;
}
