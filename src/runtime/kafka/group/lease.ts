/**
 * The time for which the group is known not to have reassigned this instance's partitions. After
 * that, another instance may own them, and the local stores could give stale answers.
 */
export class Lease {
  #answeredAt = Number.NEGATIVE_INFINITY;
  #until = Number.NEGATIVE_INFINITY;

  constructor(private readonly sessionTimeoutMs: number) {}

  get holds(): boolean {
    return performance.now() < this.#until;
  }

  /**
   * Expires the lease. It is called when a rebalance starts and ends; the next heartbeat renews it.
   */
  lapse(): void {
    this.#answeredAt = performance.now();
    this.#until = Number.NEGATIVE_INFINITY;
  }

  /**
   * Extends the lease after a heartbeat's response. The response may have been delayed by a pause
   * of this process. The heartbeat was certainly sent after the previous response, so the session
   * is counted from then.
   */
  renew(): void {
    this.#until = this.#answeredAt + this.sessionTimeoutMs;
    this.#answeredAt = performance.now();
  }
}
