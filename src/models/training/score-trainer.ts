import type { Frame } from '../../learning/frame.js';
import type { Segmentation } from '../definitions/segmentation.js';
import type { Clusters } from '../segments/clusters.js';
import { describe, groupingOf, scoreClusters } from './describe-clusters.js';
import { LIVE_ROWS, MIN_ROWS } from './segment-trainer.js';
import type { ModelContent, Trainer } from './trainer.js';

/** The borders are published anew when this share of customers would change group. */
const PUBLISH_CHANGE = 0.05;

/** Keeps the quintiles of recency, frequency and monetary running with the samples. */
export class ScoreTrainer implements Trainer {
  #published: Clusters | undefined;

  constructor(
    private readonly segmentation: Segmentation,
    published: Clusters | null | undefined,
  ) {
    this.#published = published?.signature === segmentation.signature ? published : undefined;
  }

  shortfall({ count }: Frame): string | undefined {
    return count < MIN_ROWS ? `${MIN_ROWS} buyers (has ${count})` : undefined;
  }

  /** Quantiles are read off the whole pool at a review. */
  learn(): void {}

  review(pool: Frame): ModelContent | undefined {
    const clusters = scoreClusters(this.segmentation, pool);
    if (this.#published) {
      const [before, after] = [this.#published, clusters].map(
        (each) => groupingOf(each, pool).labels,
      );
      if (before.filter((label, i) => label !== after[i]).length < PUBLISH_CHANGE * pool.count)
        return undefined;
    }
    this.#published = clusters;
    return { clusters: describe(clusters, pool, LIVE_ROWS) };
  }
}
