/**
 * A token bucket that limits background work to a share of one core. Idle time accumulates as
 * credit, up to a limit. Debt is repaid at the current share, so when the share rises, the wait
 * shortens at once.
 */
export class Budget {
  /** The debt in milliseconds of work. A negative value is credit. */
  #owed = Number.NEGATIVE_INFINITY;
  #settledAt = performance.now();

  constructor(
    private readonly share: () => number,
    /** The most idle time that can accumulate as credit. */
    private readonly savedMs: number,
  ) {}

  waitMs(): number {
    const share = this.#settle(performance.now());
    return Math.max(0, this.#owed / share);
  }

  /** Charges for work that ran from `start`, a `performance.now()`, until now. */
  spend(start: number): void {
    this.#settle(start);
    this.#owed += performance.now() - start;
  }

  /** Repays debt for the time up to `now`, and returns the current share. */
  #settle(now: number): number {
    const share = this.share();
    this.#owed = Math.max(this.#owed - (now - this.#settledAt) * share, -this.savedMs * share);
    this.#settledAt = now;
    return share;
  }
}
