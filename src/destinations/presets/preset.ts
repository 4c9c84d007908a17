// What a kind of destination provides. Queues, retries, order and giving up are the courier's.
import type { Kind, Message, Messages } from '../../audiences/outbox/rows.js';
import type { HttpClient } from './http-client.js';

/** What became of one message. Reasons are shown and logged, so they never quote an answer. */
export type Outcome =
  | 'delivered'
  /** The destination has no such customer, or refuses their address. */
  | { unidentified: string }
  /** The destination refuses this message, and would do so again. */
  | { refused: string };

/** A message on its way. */
export interface Parcel<Of extends Message = Message> {
  readonly customerId: string;
  readonly message: Of;
  /** Whether the destination may have it already. A preset that `tracksAttempts` keeps this up to date. */
  isRepeat: boolean;
  /** False once an opt-out, an erasure or a newer profile has replaced it. Ask after each wait. */
  isWanted(): boolean;
  settle(outcome: Outcome): void;
}

/** A request that failed as a whole. Its message never quotes the URL or the answer. */
export class RequestFailure extends Error {
  constructor(
    reason: string,
    /**
     * `failed` is retried until `giveUpHours` are over. `throttled` and `login` are never given up
     * on. `gone` disables the destination.
     */
    readonly kind: 'failed' | 'throttled' | 'login' | 'gone' = 'failed',
    /** How long the destination has asked to be left alone. */
    readonly pauseMs?: number,
  ) {
    super(reason);
  }
}

/** Sends one kind of message. */
export interface Channel<Of extends Message> {
  batchSize: number;
  /** How many batches of one partition may be under way. */
  concurrency: number;
  /**
   * No two parcels have the same customer or address. Those left unsettled are queued again: at
   * once, or after a pause if this rejects with a `RequestFailure`.
   */
  send(parcels: Parcel<Of>[]): Promise<void>;
}

export type Connection = { [K in Kind]?: Channel<Messages[K]> } & {
  /** Tries the login without writing anything, and rejects with a `RequestFailure`. */
  checkLogin?(): Promise<void>;
};

/** One partition among those of the deployment, which all draw on the same rate limits. */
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

/** For a secret that is sent in a header or a form. */
export const faultOfKey = (text: string): string | undefined =>
  /^[!-~]+$/.test(text) ? undefined : 'has a space, or a character that no key has';
