import type { Random } from '../../base/random.js';
import { assign, inertiaOf, kMeans } from '../../learning/clustering/k-means.js';
import { MiniBatchKMeans } from '../../learning/clustering/mini-batch-k-means.js';
import type { Frame } from '../../learning/frame.js';
import type { Points } from '../../learning/points.js';
import { RunningScaler } from '../../learning/running-scaler.js';
import { columnsOfPool, missingData } from '../definitions/columns.js';
import type { Segmentation } from '../definitions/segmentation.js';
import type { DescribedClusters } from '../model.js';
import { type Centres, type Clusters, centresOf, moveClusters } from '../segments/clusters.js';
import { embed, fitMetric, fitTransform, type Space, toPoints } from '../segments/space.js';
import { Challenger, STARTS } from './challenger.js';
import {
  centresAmong,
  clustersOf,
  describe,
  groupingOf,
  spaceOf,
  surveyK,
} from './describe-clusters.js';
import type { ModelContent, PoolInfo, Trainer } from './trainer.js';

export const MIN_ROWS = 20;
export const LIVE_ROWS = { silhouette: 1_000, rules: 3_000 };
/** k is chosen once and then stays, so it waits for more. */
const MIN_ROWS_TO_CHOOSE_K = 200;
const BATCH_ROWS = 1_024;
/** The share of its weight that the past keeps at each full batch. */
const KEEP = 0.8;
/** Every version relabels someone, so it must lower the inertia by this share. */
const PUBLISH_GAIN = 0.01;
/** A new column joins a model once it is this many times as common as a first fit asks. */
const NEW_COLUMN_MARGIN = 4;

interface Learned {
  published: DescribedClusters;
  online: MiniBatchKMeans;
}

/** Learns one segmentation by mini-batch k-means. */
export class SegmentTrainer implements Trainer {
  /** Ids are never reused, so that an old label is not taken for a new segment's. */
  readonly #firstId: number;
  readonly #challenger: Challenger;
  #learned: Learned | undefined;
  #scaler: RunningScaler | undefined;
  #fresh: Frame[] = [];

  constructor(
    private readonly segmentation: Segmentation,
    published: DescribedClusters | null | undefined,
    private readonly random: Random,
  ) {
    const { k, signature } = segmentation;
    this.#challenger = new Challenger(random);
    this.#firstId = Math.max(-1, ...(published?.segments.map(({ id }) => id) ?? [])) + 1;
    if (published?.signature === signature && (k === 'auto' || k === published.segments.length))
      this.#resume(published);
  }

  shortfall(pool: Frame): string | undefined {
    if (this.#learned) return undefined;
    const { segmentation } = this;
    const { k } = segmentation;
    const members = membersOf(segmentation);
    const [least, different] =
      k === 'auto' ? [MIN_ROWS_TO_CHOOSE_K, 2] : [Math.max(MIN_ROWS, 2 * k), k];
    const missing = missingData(segmentation, pool);
    if (missing) return missing;
    if (pool.count < least) return `${least} ${members} (has ${pool.count})`;
    const { embedded } = spaceOf(segmentation, pool, columnsOfPool(segmentation, pool));
    const distinct = embedded.distinct(different);
    return distinct < different
      ? `${different} ${members} that differ from each other (has ${distinct})`
      : undefined;
  }

  learn(sample: Frame): void {
    if (this.#learned) this.#fresh.push(sample);
  }

  review(pool: Frame, mayRefit: boolean, info: PoolInfo): ModelContent | undefined {
    const fresh = this.#fresh.splice(0);
    if (pool.count === 0) return undefined;
    if (!this.#learned) return this.#publish(this.#first(pool), pool, null);
    const { published, online } = this.#learned;
    const { labels } = groupingOf(published, pool);
    const columns = columnsOfPool(this.segmentation, pool, NEW_COLUMN_MARGIN);
    if (columns.some((column) => !published.features.includes(column)))
      return this.#widen(published, pool, labels);

    const { space, points } = this.#step(published, online, fresh, pool);
    const embedded = embed(space, points);
    const current = assign(embedded, embed(space, online.centres));
    const isChallenged = mayRefit && !this.#challenger.isResting(info);
    const won = isChallenged ? this.#challenger.challenge(embedded, current, labels) : undefined;
    if (won) this.#challenger.rest(info);
    const isChosen = this.segmentation.k !== 'auto';
    const betterK =
      isChallenged && !won && pool.count >= MIN_ROWS_TO_CHOOSE_K
        ? this.#challenger.betterK(embedded, current, isChosen, published.betterK, info)
        : published.betterK;
    const move = (to: Space, centres: Centres): ModelContent =>
      this.#publish(moveClusters(this.segmentation, published, to, centres), pool, betterK);
    if (won) return move(space, centresAmong(points, won, published.segments.length));
    if (
      current.inertia <
      (1 - PUBLISH_GAIN) * inertiaOf(embedded, embed(space, centresOf(published)), labels)
    )
      return move(space, online);

    // The centres stay. The config may still have new names for them, or another k may now be better.
    const asTheyAre = {
      centres: centresOf(published),
      weights: published.segments.map(({ weight }) => weight),
    };
    const { segments } = moveClusters(this.segmentation, published, published, asTheyAre);
    const isRenamed = segments.some(({ name }, i) => name !== published.segments[i].name);
    return isRenamed || betterK !== published.betterK ? move(published, asTheyAre) : undefined;
  }

  #first(pool: Frame): Clusters {
    const { segmentation, random } = this;
    const points = spaceOf(segmentation, pool, columnsOfPool(segmentation, pool));
    const k = segmentation.k === 'auto' ? surveyK(points.embedded, random).k : segmentation.k;
    return clustersOf(
      segmentation,
      points,
      kMeans(points.embedded, k, STARTS, random),
      this.#firstId,
    );
  }

  /** A new attribute or category has become common. Each segment keeps its members, and its id. */
  #widen(published: Clusters, pool: Frame, labels: Int32Array): ModelContent {
    const { space, points, embedded } = spaceOf(
      this.segmentation,
      pool,
      columnsOfPool(this.segmentation, pool),
    );
    const k = published.segments.length;
    const kept = assign(embedded, embed(space, centresAmong(points, labels, k).centres));
    const best = this.#challenger.challenge(embedded, kept, labels) ?? kept.labels;
    this.#scaler = undefined;
    return this.#publish(
      moveClusters(this.segmentation, published, space, centresAmong(points, best, k)),
      pool,
      null,
    );
  }

  /** Takes the new samples in, a mini-batch at a time: first the scaler, then the centres. */
  #step(
    published: Clusters,
    online: MiniBatchKMeans,
    fresh: Frame[],
    pool: Frame,
  ): { space: Space; points: Points } {
    const { segmentation } = this;
    const transform = fitTransform(segmentation.log, pool.select(published.features));
    const points = toPoints(transform, pool);
    const batches = fresh.flatMap((sample) => batchesOf(toPoints(transform, sample)));
    // A shop smaller than a batch forgets as much in one sweep as a larger one does in a batch.
    const keepOf = ({ count }: Points): number =>
      KEEP ** (count / Math.min(BATCH_ROWS, pool.count));
    if (!this.#scaler) {
      this.#scaler = new RunningScaler(points.width);
      this.#scaler.learn(points);
    }
    for (const batch of batches) this.#scaler.learn(batch, keepOf(batch));
    const space = { ...transform, ...fitMetric(segmentation, points, this.#scaler.scaling) };
    for (const batch of batches) online.learn(batch, (each) => embed(space, each), keepOf(batch));
    return { space, points };
  }

  #publish(clusters: Clusters, pool: Frame, betterK: number | null): ModelContent {
    const published = { ...describe(clusters, pool, LIVE_ROWS), betterK };
    this.#resume(published);
    return { clusters: published };
  }

  #resume(published: DescribedClusters): void {
    const weights = published.segments.map(({ weight }) => weight);
    this.#learned = { published, online: new MiniBatchKMeans(centresOf(published), weights) };
  }
}

export function membersOf({ subject, needsPurchase }: Segmentation): string {
  if (subject === 'journey') return 'journeys';
  return needsPurchase ? 'buyers' : 'customers';
}

function batchesOf(points: Points): Points[] {
  const count = Math.ceil(points.count / BATCH_ROWS);
  const rows = Math.ceil(points.count / count);
  return Array.from({ length: count }, (_, i) => points.slice(i * rows, (i + 1) * rows));
}
