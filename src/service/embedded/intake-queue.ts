import type { Refusal } from '../../events/refusal.js';
import type { Resent } from '../dead-letter.js';

/** Bounds how long one round holds the thread. */
const ROUND_EVENTS = 4_096;

export interface Entry extends Resent {
  arrivedAt: number;
  refusal?: Refusal;
  /** The source whose message was mapped to this event. */
  sender?: string;
}

interface Request {
  entries: Entry[];
  /** How many of its entries have gone into a round. */
  taken: number;
  resolve(refusals: (Refusal | undefined)[]): void;
  reject(error: Error): void;
}

/** Requests waiting for a commit. They share each round, so a large one holds no small one up. */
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

  /** The entries of the next round. The round marks those that it refuses. */
  take(): Entry[] {
    const share = Math.ceil(ROUND_EVENTS / this.#requests.length);
    return this.#requests.flatMap((request) => {
      const entries = request.entries.slice(request.taken, request.taken + share);
      request.taken += entries.length;
      return entries;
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
