/** Holds background work to a share of one core. Idle time is saved up, to a limit. */
export class Budget {
  #freeAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly share: () => number,
    /** How much idle time may be saved up. */
    private readonly savedMs: number,
  ) {}

  waitMs(): number {
    return Math.max(0, this.#freeAt - performance.now());
  }

  /** For work that has gone on from `start`, a `performance.now()`, until now. */
  spend(start: number): void {
    const took = performance.now() - start;
    this.#freeAt = Math.max(this.#freeAt, start - this.savedMs) + took / this.share();
  }
}
