import type { Counter, Gauge } from 'prom-client';
import type { Overview } from '../engine/overview.js';
import type { Review } from '../models/learner.js';
import type { Model } from '../models/model.js';
import type { Instruments } from './instruments.js';

/**
 * The share of members who would have to change segment for the sizes to be those that the model
 * was learned with: the total variation distance. Undefined if either side is empty.
 */
export function driftOf(
  learned: readonly { id: number; weight: number }[],
  counted: readonly { id: number; size: number }[],
): number | undefined {
  const weights = learned.reduce((sum, { weight }) => sum + weight, 0);
  const members = counted.reduce((sum, { size }) => sum + size, 0);
  if (weights === 0 || members === 0) return undefined;
  const gaps = learned.map(({ id, weight }) => {
    const size = counted.find((segment) => segment.id === id)?.size ?? 0;
    return Math.abs(size / members - weight / weights);
  });
  return gaps.reduce((sum, gap) => sum + gap, 0) / 2;
}

export class ModelMetrics {
  readonly #versions: Gauge;
  readonly #drift: Gauge;
  readonly #settled: Gauge;
  readonly #proposals: Gauge;
  readonly #proposedMoves: Gauge;
  readonly #learnedAt: Gauge;
  readonly #failures: Counter;

  constructor(make: Instruments) {
    this.#versions = make.gauge('model_version', 'The model version in use', ['model']);
    this.#drift = make.gauge(
      'drift_ratio',
      'Share of members who would have to move to restore the segment sizes at fitting. Average it over instances',
      ['segmentation'],
    );
    const labels = ['segmentation'];
    this.#settled = make.gauge(
      'settled',
      "1 once a segmentation's ids and names are fixed",
      labels,
    );
    this.#proposals = make.gauge('proposal', '1 while a proposal waits to be adopted', labels);
    this.#proposedMoves = make.gauge(
      'proposal_moves',
      'Members that the proposal would move',
      labels,
    );
    this.#learnedAt = make.gauge(
      'last_learning_timestamp_seconds',
      'When the learner on this instance last received a sample, or 0 if never',
    );
    this.#failures = make.counter('fit_failures', 'Model fits that failed', ['model']);
  }

  /**
   * Records when the learner last ran. A model's age is no health signal, because a model that
   * still fits gets no new version.
   */
  countReview({ failed }: Review, samples: number): void {
    if (samples > 0) this.#learnedAt.setToCurrentTime();
    for (const { model } of failed) this.#failures.labels(model).inc();
  }

  update(models: readonly Model[], segmentations: Overview['segmentations']): void {
    for (const gauge of [
      this.#versions,
      this.#drift,
      this.#settled,
      this.#proposals,
      this.#proposedMoves,
    ])
      gauge.reset();
    for (const [name, { state, proposal }] of Object.entries(segmentations)) {
      this.#settled.labels(name).set(state === 'settled' ? 1 : 0);
      this.#proposals.labels(name).set(proposal ? 1 : 0);
      this.#proposedMoves.labels(name).set(proposal?.moved ?? 0);
    }
    for (const { name, version, clusters } of models) {
      this.#versions.labels(name).set(version);
      this.#failures.labels(name).inc(0);
      const drift = clusters && driftOf(clusters.segments, segmentations[name]?.segments ?? []);
      if (typeof drift === 'number') this.#drift.labels(name).set(drift);
    }
  }
}
