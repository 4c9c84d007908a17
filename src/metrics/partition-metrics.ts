import type { Gauge, Histogram } from 'prom-client';
import type { DestinationStatus } from '../audiences/outbox/delivery.js';
import type { AudienceStatus } from '../audiences/summary.js';
import type { Instruments } from './instruments.js';

/** How one partition is doing. Its runtime keeps this up to date. */
export interface PartitionStatus {
  isRestoring: boolean;
  /**
   * Wall times. Both start at the partition's assignment, so that an alert also fires if it never
   * commits or sweeps.
   */
  committedAt: number;
  sweptAt: number;
  /** The number of events that are waiting to be committed. Unknown before the first restore. */
  lag?: () => number;
  audiences?: Record<string, AudienceStatus>;
  destinations?: Record<string, DestinationStatus>;
}

/** A partition has series only on the instance that owns it, so none is counted twice. */
export class PartitionMetrics {
  readonly #owned = new Map<number, PartitionStatus>();
  readonly #gauges: [Gauge, (status: PartitionStatus) => number | undefined][];
  readonly #restores: Histogram;

  constructor(make: Instruments) {
    const gauge = (name: string, help: string): Gauge => make.gauge(name, help, ['partition']);
    this.#gauges = [
      [gauge('lag_events', 'Events that wait to be committed'), ({ lag }) => lag?.()],
      [
        gauge(
          'partition_restoring',
          '1 while a partition is assigned but not yet processing events',
        ),
        ({ isRestoring }) => Number(isRestoring),
      ],
      [
        gauge('last_commit_timestamp_seconds', 'When a partition last committed'),
        ({ committedAt }) => committedAt / 1000,
      ],
      [
        gauge('last_sweep_timestamp_seconds', 'When a partition last finished a sweep'),
        ({ sweptAt }) => sweptAt / 1000,
      ],
    ];
    this.#restores = make.seconds(
      'restore_duration',
      'Time to fence a partition and bring its store up to date',
      [0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3_600],
    );
  }

  /** From the first call until `release`, the partition is reported as this instance's. */
  statusOf(partition: number): PartitionStatus {
    const now = Date.now();
    const status = this.#owned.get(partition) ?? {
      isRestoring: false,
      committedAt: now,
      sweptAt: now,
    };
    this.#owned.set(partition, status);
    return status;
  }

  get audiences(): Record<string, AudienceStatus>[] {
    return [...this.#owned.values()].flatMap(({ audiences }) => (audiences ? [audiences] : []));
  }

  get destinations(): Record<string, DestinationStatus>[] {
    return [...this.#owned.values()].flatMap(({ destinations }) =>
      destinations ? [destinations] : [],
    );
  }

  release(partition: number): void {
    this.#owned.delete(partition);
  }

  countRestore(startedAt: number): void {
    this.#restores.observe((performance.now() - startedAt) / 1000);
  }

  update(): void {
    for (const [gauge, read] of this.#gauges) {
      gauge.reset();
      for (const [partition, status] of this.#owned) {
        const value = read(status);
        if (value !== undefined) gauge.labels(String(partition)).set(value);
      }
    }
  }
}
