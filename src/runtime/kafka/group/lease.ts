/**
 * How long the group is known to leave this instance its partitions. Past that, another may have
 * taken them, and the local stores would answer from the past.
 */
export class Lease {
  #answeredAt = Number.NEGATIVE_INFINITY;
  #until = Number.NEGATIVE_INFINITY;

  constructor(private readonly sessionTimeoutMs: number) {}

  get holds(): boolean {
    return performance.now() < this.#until;
  }

  /** On leaving for a rebalance, and on coming back: only the next heartbeat will tell. */
  lapse(): void {
    this.#answeredAt = performance.now();
    this.#until = Number.NEGATIVE_INFINITY;
  }

  /**
   * An answer may have lain unread while this process was paused. All that is sure is that its
   * heartbeat left after the answer before it, so the session counts from then.
   */
  renew(): void {
    this.#until = this.#answeredAt + this.sessionTimeoutMs;
    this.#answeredAt = performance.now();
  }
}
