import { sumOf } from '../../base/sum.js';
import type { AudienceChange } from '../change.js';

/** Delivery statistics. A customer counts once for each of their message queues (see `Line`). */
export interface Delivery {
  waiting: number;
  givenUp: number;
  /**
   * The queues whose customer the destination cannot identify. They are not counted in `givenUp`.
   */
  unidentified: number;
  /** The age of the oldest waiting queue. */
  oldestSeconds: number;
  /** Why the last request failed, or null if it succeeded. */
  failure: string | null;
}

export const noDelivery = (): Delivery => sumDeliveries([]);

export function sumDeliveries(parts: readonly Delivery[]): Delivery {
  return {
    waiting: sumOf(parts, ({ waiting }) => waiting),
    givenUp: sumOf(parts, ({ givenUp }) => givenUp),
    unidentified: sumOf(parts, ({ unidentified }) => unidentified),
    oldestSeconds: Math.max(0, ...parts.map(({ oldestSeconds }) => oldestSeconds)),
    failure: parts.find(({ failure }) => failure !== null)?.failure ?? null,
  };
}

/** The status of one destination, in one partition or summed over all. */
export interface DestinationStatus extends Delivery {
  /** While the destination rejects Shoal's credentials, no message is delivered or given up on. */
  isLoginRefused: boolean;
}

export const sumStatuses = (parts: readonly DestinationStatus[]): DestinationStatus => {
  const refused = parts.find(({ isLoginRefused }) => isLoginRefused);
  const sum = sumDeliveries(parts);
  return { ...sum, failure: (refused ?? sum).failure, isLoginRefused: refused !== undefined };
};

/** Delivery attempts by outcome. A message that is tried three times counts three times. */
export type Attempts = Record<'delivered' | 'failed', number>;

export interface DestinationSummary extends DestinationStatus {
  /** Null for a destination that has left the config, and whose messages are kept. */
  preset: string | null;
  /** The audiences that send to it. */
  audiences: string[];
}

export interface Destinations {
  destinations: Record<string, DestinationSummary>;
}

/** A message that was given up on. `profile` stands for a customer's segments and predictions. */
export type Undelivered = (
  | AudienceChange
  | { id: string; customerId: string; change: 'profile' }
) & {
  destination: string;
  reason: string;
  isUnidentified: boolean;
};
