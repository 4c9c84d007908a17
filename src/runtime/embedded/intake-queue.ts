import type { Refusal } from '../../events/refusal.js';
import type { Forwarded } from '../backup/parts.js';
import { ROUND_BYTES } from '../commit-loop.js';
import type { Resent } from '../dead-letter.js';

/** A fixed cost added to each entry's bytes, so that a round of empty lines is bounded too. */
const ENTRY_BYTES = 64;

export interface Entry extends Resent {
  arrivedAt: number;
  refusal?: Refusal;
  /** The source whose message was mapped to this event. */
  sender?: string;
  /** Only for an event that a backup of Kafka had in flight. */
  address?: Forwarded['address'];
}

interface Request {
  entries: Entry[];
  /** How many of its entries have gone into a round. */
  taken: number;
  resolve(refusals: (Refusal | undefined)[]): void;
  reject(error: Error): void;
}

/**
 * Requests that are waiting for a commit. Each gets an equal share of a round, so a large request
 * does not delay a small one.
 */
export class IntakeQueue {
  #requests: Request[] = [];

  get isEmpty(): boolean {
    return this.#requests.length === 0;
  }

  add(entries: Entry[]): Promise<(Refusal | undefined)[]> {
    return new Promise((resolve, reject) => {
      this.#requests.push({ entries, taken: 0, resolve, reject });
    });
  }

  /** The entries for the next round, which sets `refusal` on those that it refuses. */
  take(): Entry[] {
    const share = ROUND_BYTES / this.#requests.length;
    return this.#requests.flatMap((request) => {
      const { entries, taken: from } = request;
      for (let bytes = 0; bytes < share && request.taken < entries.length; request.taken++)
        bytes += ENTRY_BYTES + entries[request.taken].value.length;
      return entries.slice(from, request.taken);
    });
  }

  /** Answers the requests whose every entry is now durable. */
  acknowledge(): void {
    const isDone = ({ entries, taken }: Request): boolean => taken === entries.length;
    for (const { entries, resolve } of this.#requests.filter(isDone)) {
      resolve(entries.map(({ refusal }) => refusal));
    }
    this.#requests = this.#requests.filter((request) => !isDone(request));
  }

  fail(error: Error): void {
    for (const { reject } of this.#requests.splice(0)) reject(error);
  }
}
