/**
 * Holds background work to a share of one core. Idle time is saved up, to a limit. What is owed is
 * paid off at the share of the moment, so work that ran while the share was low waits no longer
 * than it must once the share has risen.
 */
export class Budget {
  /** Milliseconds of work. Below zero, they are saved. */
  #owed = Number.NEGATIVE_INFINITY;
  #settledAt = performance.now();

  constructor(
    private readonly share: () => number,
    /** How much idle time may be saved up. */
    private readonly savedMs: number,
  ) {}

  waitMs(): number {
    const share = this.#settle(performance.now());
    return Math.max(0, this.#owed / share);
  }

  /** For work that has gone on from `start`, a `performance.now()`, until now. */
  spend(start: number): void {
    this.#settle(start);
    this.#owed += performance.now() - start;
  }

  /** Returns the share. */
  #settle(now: number): number {
    const share = this.share();
    this.#owed = Math.max(this.#owed - (now - this.#settledAt) * share, -this.savedMs * share);
    this.#settledAt = now;
    return share;
  }
}
