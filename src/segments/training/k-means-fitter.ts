import type { Random } from '../../base/random.js';
import { assign, inertiaOf, kMeans } from '../../math/clustering/k-means.js';
import type { Frame } from '../../math/frame.js';
import { columnsOfPool, missingData } from '../../models/definitions/columns.js';
import { membersOf, type Segmentation } from '../../models/definitions/segmentation.js';
import type { PoolInfo } from '../../models/trainer.js';
import { type Clusters, centresOf, moveClusters } from '../clusters.js';
import { embed } from '../space.js';
import { Challenger, STARTS } from './challenger.js';
import {
  centresAmong,
  clustersOf,
  type Embedding,
  groupingOf,
  inertiaRatio,
  renamed,
  spaceOf,
  surveyK,
} from './describe-clusters.js';
import type { Allowance, Fitter, Offer } from './fitter.js';
import { Follower } from './follower.js';
import { OnlineClusters } from './online-clusters.js';
import { refitAs, succeed } from './succession.js';

export const MIN_ROWS = 20;
/** k is chosen once and then stays, so it waits for more. */
export const MIN_ROWS_TO_CHOOSE_K = 200;
/** Every version relabels someone, so it must lower the inertia by this share. */
const FORMING_GAIN = 0.01;
/** By how much the present inertia must exceed a refit's for that to be offered, and to stay so. */
const [OFFER_RATIO, WITHDRAW_RATIO] = [1.03, 1.015];
/** A new column joins a model once it is this many times as common as a first fit asks. */
const NEW_COLUMN_MARGIN = 4;

/** Finds segments by mini-batch k-means, with fits from scratch to leave a bad optimum. */
export class KMeansFitter implements Fitter {
  readonly #challenger: Challenger;
  #online: OnlineClusters | undefined;
  #follower: Follower;
  #lastFit: { pool: Frame; found: Clusters | undefined } | undefined;

  constructor(
    private readonly segmentation: Segmentation,
    private readonly random: Random,
  ) {
    this.#challenger = new Challenger(random);
    this.#follower = new Follower(segmentation, random);
  }

  shortfall(pool: Frame): string | undefined {
    const { segmentation } = this;
    const { k } = segmentation;
    const members = membersOf(segmentation);
    const [least, different] =
      k === 'auto' ? [MIN_ROWS_TO_CHOOSE_K, 2] : [Math.max(MIN_ROWS, 2 * k), k];
    const missing = missingData(segmentation, pool);
    if (missing) return missing;
    if (pool.count < least) return `${least} ${members} (has ${pool.count})`;
    const distinct = this.#wholeSpace(pool).embedded.distinct(different);
    return distinct < different
      ? `${different} ${members} that differ from each other (has ${distinct})`
      : undefined;
  }

  learn(sample: Frame): void {
    this.#online?.add(sample);
  }

  resume(clusters: Clusters): void {
    this.#online = new OnlineClusters(this.segmentation, clusters);
    this.#follower = new Follower(this.segmentation, this.random);
  }

  first(pool: Frame, firstId: number): Clusters {
    const { segmentation, random } = this;
    const embedding = this.#wholeSpace(pool);
    const k =
      segmentation.k === 'auto' ? surveyK(segmentation, embedding, random).k : segmentation.k;
    const found = kMeans(embedding.embedded, k, STARTS, random);
    return clustersOf(segmentation, embedding, found, firstId);
  }

  form(present: Clusters, pool: Frame, mayRefit: boolean, info: PoolInfo): Clusters | undefined {
    const { labels } = groupingOf(present, pool);
    if (this.#hasNewColumn(present, pool)) {
      const widened = this.#widen(present, pool, labels);
      const refit = this.refit(widened, pool);
      const isBetter = inertiaRatio(widened, refit, pool) >= OFFER_RATIO;
      this.resume(widened);
      return this.#formAs(isBetter ? refit : widened, pool);
    }
    const { space, points, embedded, clusters } = this.#step(present, pool);
    const current = assign(embedded, embed(space, centresOf(clusters)));
    const won = mayRefit ? this.#challenger.challenge(embedded, current, labels, info) : undefined;
    if (won) {
      const centres = centresAmong(points, won, present.segments.length);
      return this.#formAs(moveClusters(present, space, centres), pool);
    }
    const before = inertiaOf(embedded, embed(space, centresOf(present)), labels);
    return current.inertia < (1 - FORMING_GAIN) * before ? this.#formAs(clusters, pool) : undefined;
  }

  follow(
    present: Clusters,
    pool: Frame,
    allowance: Allowance,
    info: PoolInfo,
  ): Clusters | undefined {
    if (this.#hasNewColumn(present, pool)) {
      const widened = this.#widen(present, pool, groupingOf(present, pool).labels);
      if (allowance.movesOf(widened) <= allowance.share) {
        this.resume(widened);
        return widened;
      }
    }
    this.#online?.forget();
    return this.#follower.step(present, pool, allowance, info);
  }

  refit(present: Clusters, pool: Frame): Clusters {
    const found = this.#fit(present, pool);
    return found ? refitAs(this.segmentation, present, found, pool) : present;
  }

  offer(present: Clusters, pool: Frame, isOnOffer: boolean): Offer | undefined {
    const found = this.#fit(present, pool);
    if (!found || inertiaRatio(present, found, pool) < (isOnOffer ? WITHDRAW_RATIO : OFFER_RATIO))
      return undefined;
    return { kind: 'fit', clusters: succeed(this.segmentation, present, found, pool) };
  }

  #formAs(clusters: Clusters, pool: Frame): Clusters {
    this.#online?.moveTo(clusters);
    return renamed(this.segmentation.namer, clusters, pool, { isProvisional: true });
  }

  /** Undefined if the pool has too few different members. */
  #fit(present: Clusters, pool: Frame): Clusters | undefined {
    if (this.#lastFit?.pool !== pool) this.#lastFit = { pool, found: this.#fitAnew(present, pool) };
    return this.#lastFit.found;
  }

  #fitAnew(present: Clusters, pool: Frame): Clusters | undefined {
    const embedding = this.#hasNewColumn(present, pool)
      ? this.#wholeSpace(pool)
      : spaceOf(this.segmentation, pool, present.features);
    const k = present.segments.length;
    const found = kMeans(embedding.embedded, k, STARTS, this.random);
    return found.centres.count === k ? clustersOf(this.segmentation, embedding, found) : undefined;
  }

  #step(present: Clusters, pool: Frame): ReturnType<OnlineClusters['step']> {
    return (this.#online as OnlineClusters).step(present, pool);
  }

  #wholeSpace(pool: Frame): Embedding {
    return spaceOf(this.segmentation, pool, this.#columnsOf(pool));
  }

  #columnsOf(pool: Frame, margin?: number): string[] {
    const { segmentation } = this;
    return columnsOfPool(segmentation, pool, margin).filter(
      (column) => !segmentation.unfitted.includes(column),
    );
  }

  #hasNewColumn({ features }: Clusters, pool: Frame): boolean {
    const columns = this.#columnsOf(pool, NEW_COLUMN_MARGIN);
    return columns.some((column) => !features.includes(column));
  }

  /** A new attribute or category has become common. Each segment keeps its members. */
  #widen(present: Clusters, pool: Frame, labels: Int32Array): Clusters {
    const { space, points } = this.#wholeSpace(pool);
    return moveClusters(present, space, centresAmong(points, labels, present.segments.length));
  }
}
