import type { Counter, Gauge } from 'prom-client';
import type { Overview } from '../engine/overview.js';
import type { LabelCounts } from './commit-counts.js';
import { type Instruments, increment } from './instruments.js';

/** These cover only the customers on this instance, so they can be summed over instances. */
export class SegmentMetrics {
  readonly #sizes: Gauge;
  readonly #revenue: Gauge;
  readonly #inertia: Gauge;
  readonly #transitions: Counter;

  constructor(make: Instruments) {
    const labels = ['segmentation', 'segment'];
    this.#sizes = make.gauge('segment_size', 'Members of a segment at the last sweep', labels);
    this.#revenue = make.gauge(
      'segment_revenue',
      "Spend of a segment's members, net of refunds",
      labels,
    );
    this.#inertia = make.gauge(
      'inertia',
      "The sum of members' squared distances to their centres",
      ['segmentation'],
    );
    this.#transitions = make.counter(
      'transitions',
      'Changes of segment. The label "to" is empty for leaving all segments',
      ['segmentation', 'cause', 'to'],
    );
  }

  count(transitions: LabelCounts): void {
    increment(this.#transitions, transitions);
  }

  async update(segmentations: Overview['segmentations']): Promise<void> {
    await this.#forgetOldNames(segmentations);
    for (const gauge of [this.#sizes, this.#revenue, this.#inertia]) gauge.reset();
    for (const [segmentation, { segments, population, inertia }] of Object.entries(segmentations)) {
      if (inertia !== null) this.#inertia.labels(segmentation).set(inertia);
      for (const { name, size, revenueShare } of segments) {
        this.#sizes.labels(segmentation, name).set(size);
        if (revenueShare !== null) {
          this.#revenue.labels(segmentation, name).set(revenueShare * population.revenue);
        }
        // Start each series at 0, because Prometheus cannot see an increase in a counter's first
        // sample.
        for (const cause of ['event', 'time', 'model']) {
          this.#transitions.labels(segmentation, cause, name).inc(0);
        }
      }
    }
  }

  /**
   * Removes the series of old segment names, which would otherwise accumulate as segments are
   * renamed.
   */
  async #forgetOldNames(segmentations: Overview['segmentations']): Promise<void> {
    for (const { labels } of (await this.#transitions.get()).values) {
      const segments = segmentations[String(labels.segmentation)]?.segments;
      if (labels.to && segments?.every(({ name }) => name !== labels.to)) {
        this.#transitions.remove(labels);
      }
    }
  }
}
