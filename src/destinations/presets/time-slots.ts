import type { Share } from './preset.js';

/**
 * Shares a rate limit among the partitions of all instances, without coordination. Time is divided
 * into slots of one request each, which the partitions own round-robin. Customers are spread evenly
 * over partitions, so a large backlog uses every slot.
 */
export class TimeSlots {
  readonly #roundMs: number;
  readonly #offsetMs: number;
  #lastRound = Number.NEGATIVE_INFINITY;

  constructor(perMinute: number, { index, count }: Share) {
    this.#roundMs = (count * 60_000) / perMinute;
    this.#offsetMs = (index * 60_000) / perMinute;
  }

  /** Takes this partition's next free slot, and returns the milliseconds until it begins. */
  take(now = Date.now()): number {
    const elapsed = now - this.#offsetMs;
    // A clock that was set back must not stop delivery until it has caught up.
    if (this.#lastRound * this.#roundMs - elapsed > 64 * this.#roundMs + 60_000)
      this.#lastRound = Number.NEGATIVE_INFINITY;
    this.#lastRound = Math.max(this.#lastRound + 1, Math.ceil(elapsed / this.#roundMs));
    return this.#lastRound * this.#roundMs - elapsed;
  }
}
