import { MiniBatchKMeans } from '../../math/clustering/mini-batch-k-means.js';
import type { Frame } from '../../math/frame.js';
import type { Points } from '../../math/points.js';
import { RunningScaler } from '../../math/running-scaler.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import { type Clusters, centresOf, moveClusters } from '../clusters.js';
import { admissionOf, embed, fitMetric, fitTransform, toPoints } from '../space.js';
import type { Embedding } from './describe-clusters.js';

const BATCH_ROWS = 1_024;
/** The share of its weight that the past keeps at each full batch. */
const KEEP = 0.8;

/** Centres and scaling that run ahead of the published ones, a mini-batch at a time. */
export class OnlineClusters {
  #kMeans: MiniBatchKMeans;
  #scaler: RunningScaler | undefined;
  #fresh: Frame[] = [];

  constructor(
    private readonly segmentation: Segmentation,
    from: Clusters,
  ) {
    this.#kMeans = kMeansAt(from);
  }

  /** The scaler runs on, so that a holiday does not take hold at once. */
  moveTo(clusters: Clusters): void {
    this.#kMeans = kMeansAt(clusters);
  }

  /** Drops the samples that have not been learned from. */
  forget(): void {
    this.#fresh = [];
  }

  add(sample: Frame): void {
    this.#fresh.push(sample);
  }

  /** Takes the new samples in: first the scaler, then the centres. Gives the pool in the new space. */
  step(present: Clusters, pool: Frame): Embedding & { clusters: Clusters } {
    const { segmentation } = this;
    const transform = fitTransform(segmentation.log, pool.select(present.features));
    const points = toPoints(transform, pool);
    const batches = this.#fresh.splice(0).flatMap((each) => batchesOf(toPoints(transform, each)));
    // A shop smaller than a batch forgets as much in one sweep as a larger one does in a batch.
    const keepOf = ({ count }: Points): number =>
      KEEP ** (count / Math.min(BATCH_ROWS, pool.count));
    if (!this.#scaler) {
      this.#scaler = new RunningScaler(points.width);
      this.#scaler.learn(points);
    }
    for (const batch of batches) this.#scaler.learn(batch, keepOf(batch));
    const metric = fitMetric(segmentation, transform, points, this.#scaler.scaling);
    const space = { ...transform, ...metric, ...admissionOf(segmentation) };
    for (const batch of batches)
      this.#kMeans.learn(batch, (each) => embed(space, each), keepOf(batch));
    const clusters = moveClusters(present, space, this.#kMeans);
    return { pool, space, points, embedded: embed(space, points), clusters };
  }
}

function kMeansAt(clusters: Clusters): MiniBatchKMeans {
  const weights = clusters.segments.map(({ weight }) => weight);
  return new MiniBatchKMeans(centresOf(clusters), weights);
}

function batchesOf(points: Points): Points[] {
  const count = Math.ceil(points.count / BATCH_ROWS);
  const rows = Math.ceil(points.count / count);
  return Array.from({ length: count }, (_, i) => points.slice(i * rows, (i + 1) * rows));
}
