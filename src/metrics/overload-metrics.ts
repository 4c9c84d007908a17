import type { Counter } from 'prom-client';
import type { Instruments } from './instruments.js';

const REASONS = ['slow_upload', 'large_upload', 'backlog', 'subscribers'] as const;

export type OverloadReason = (typeof REASONS)[number];

/** Counts the HTTP requests that were answered with 429. */
export class OverloadMetrics {
  readonly #refusals: Counter;

  constructor(make: Instruments) {
    this.#refusals = make.counter(
      'overload_refusals',
      'Requests refused with 429. The reason is slow_upload, large_upload, backlog or subscribers',
      ['reason'],
    );
    // Start each series at 0, because Prometheus cannot see an increase in a counter's first
    // sample.
    for (const reason of REASONS) this.#refusals.labels(reason).inc(0);
  }

  count(reason: OverloadReason): void {
    this.#refusals.labels(reason).inc();
  }
}
