import type { Counter, Gauge } from 'prom-client';
import type { Instruments } from './instruments.js';

/** The outcomes of one source's messages. */
export interface SourceCounts {
  taken: number;
  /** How many of `taken` name no customer. */
  anonymous: number;
  ignored: number;
  refused: number;
}

export const noMessages = (): SourceCounts => ({ taken: 0, anonymous: 0, ignored: 0, refused: 0 });

const OUTCOMES = ['taken', 'ignored', 'refused'] as const;

export class SourceMetrics {
  /** Called with each source's counts as they are committed. */
  onCounted: ((source: string, counts: SourceCounts) => void) | undefined;
  readonly #anonymous: Counter;
  readonly #messages: Counter;
  readonly #denied: Counter;
  readonly #lastSeen: Gauge;

  constructor(make: Instruments) {
    this.#messages = make.counter(
      'source_messages',
      "A source's messages. The outcome is taken, ignored or refused",
      ['source', 'outcome'],
    );
    this.#anonymous = make.counter(
      'source_anonymous',
      "A source's accepted messages that name no customer",
      ['source'],
    );
    this.#denied = make.counter(
      'source_denied',
      "A source's requests with a missing or wrong signature or secret",
      ['source'],
    );
    this.#lastSeen = make.gauge(
      'source_last_seen_timestamp_seconds',
      "When a source's last message was committed",
      ['source'],
    );
  }

  /**
   * Starts a source's series at 0, because Prometheus cannot see an increase in a counter's first
   * sample.
   */
  declare(source: string): void {
    for (const outcome of OUTCOMES) this.#messages.labels(source, outcome).inc(0);
    this.#anonymous.labels(source).inc(0);
    this.#denied.labels(source).inc(0);
  }

  count(source: string, counts: SourceCounts): void {
    for (const outcome of OUTCOMES) this.#messages.labels(source, outcome).inc(counts[outcome]);
    this.#anonymous.labels(source).inc(counts.anonymous);
    this.onCounted?.(source, counts);
    this.#lastSeen.labels(source).set(Date.now() / 1000);
  }

  countDenied(source: string): void {
    this.#denied.labels(source).inc();
  }
}
