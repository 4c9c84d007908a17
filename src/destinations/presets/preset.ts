// The interface that each kind of destination implements. The courier handles queueing, retries,
// ordering and giving up.
import type { Kind, Message, Messages } from '../../audiences/outbox/rows.js';
import type { HttpClient } from './http-client.js';

/**
 * The outcome of one message. Reasons are shown and logged, so they never quote a response body.
 */
export type Outcome =
  | 'delivered'
  /** The destination has no such customer, or refuses their address. */
  | { unidentified: string }
  /** The destination rejects this message permanently. */
  | { refused: string };

/** A message that is being sent. */
export interface Parcel<Of extends Message = Message> {
  readonly customerId: string;
  readonly message: Of;
  /**
   * Whether the destination may already have received it. A preset with `tracksAttempts` keeps this
   * up to date.
   */
  isRepeat: boolean;
  /**
   * False once an opt-out, an erasure or a newer profile has replaced the message. Check it again
   * after each wait.
   */
  isWanted(): boolean;
  settle(outcome: Outcome): void;
}

/** A request that failed as a whole. Its message never quotes the URL or the response body. */
export class RequestFailure extends Error {
  constructor(
    reason: string,
    /**
     * `failed` is retried until `giveUpHours` are over. `throttled` and `login` are never given up
     * on. `gone` disables the destination.
     */
    readonly kind: 'failed' | 'throttled' | 'login' | 'gone' = 'failed',
    /** How long the destination has asked Shoal to wait, as with Retry-After. */
    readonly pauseMs?: number,
  ) {
    super(reason);
  }
}

/** Sends one kind of message. */
export interface Channel<Of extends Message> {
  batchSize: number;
  /** How many batches from one partition may be in flight. */
  concurrency: number;
  /**
   * Sends a batch, in which no two parcels have the same customer or address. Parcels that it does
   * not settle are queued again: at once, or after a pause if it rejects with a `RequestFailure`.
   */
  send(parcels: Parcel<Of>[]): Promise<void>;
}

export type Connection = { [K in Kind]?: Channel<Messages[K]> } & {
  /**
   * Tests the credentials without writing anything. Rejects with a `RequestFailure` if they fail.
   */
  checkLogin?(): Promise<void>;
};

/** A partition's index among the deployment's partitions, which all share the same rate limits. */
export interface Share {
  index: number;
  count: number;
}

export interface ConnectionOptions {
  http: HttpClient;
  secret: string;
  clientId: string | undefined;
  share: Share;
}

export interface Preset {
  secret: {
    /** Completes "The destination NAME needs". */
    need: string;
    advice: string;
    /** Completes a sentence about the variable, such as "is too short". */
    faultOf(text: string): string | undefined;
  };
  connect(options: ConnectionOptions): Connection;
}

/** Validates a secret that is sent in a header or a form. */
export const faultOfKey = (text: string): string | undefined =>
  /^[!-~]+$/.test(text) ? undefined : 'has a space, or a character that no key has';
