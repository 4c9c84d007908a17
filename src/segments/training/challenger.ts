// Mini-batches cannot leave a bad local optimum, so a forming segmentation is also refitted from 10
// k-means++ starts, weekly and when the stream goes quiet. A refit is taken at once if it lowers the
// inertia by 2%, or if it does so by 1% four times in a row. None is then taken for two weeks, unless
// there are 10% more members; otherwise a holiday would be fitted one week and undone the next.
import type { Random } from '../../base/random.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { type Clustering, kMeans } from '../../math/clustering/k-means.js';
import { matchClusters } from '../../math/clustering/match-clusters.js';
import type { Points } from '../../math/points.js';
import type { PoolInfo } from '../../models/trainer.js';

export const STARTS = 20;
// Gains are shares of the inertia.
const CLEAR_GAIN = 0.02;
const LASTING_GAIN = 0.01;
const LASTING_REFITS = 4;
const REST_MS = 14 * MS_PER_DAY;
/** With this many times the members, it is no longer the population that was fitted. */
const NEW_POPULATION = 1.1;

export const isMuchAs = (earlier: PoolInfo, { now, population }: PoolInfo): boolean =>
  now - earlier.now < REST_MS && population < NEW_POPULATION * earlier.population;

/** While a segmentation forms, sets fits from scratch against the online model. */
export class Challenger {
  #wins = 0;
  #lastWon: PoolInfo | undefined;

  constructor(private readonly random: Random) {}

  /** The labels of a refit that has won clearly or for long enough, numbered as `published` are. */
  challenge(
    embedded: Points,
    current: Clustering,
    published: Int32Array,
    info: PoolInfo,
  ): Int32Array | undefined {
    if (this.#isResting(info)) return undefined;
    const k = current.centres.count;
    const refit = kMeans(embedded, k, STARTS, this.random);
    const gain = refit.centres.count === k ? 1 - refit.inertia / current.inertia : 0;
    this.#wins = gain >= LASTING_GAIN ? this.#wins + 1 : 0;
    if (!(gain >= CLEAR_GAIN || this.#wins >= LASTING_REFITS)) return undefined;
    this.#wins = 0;
    this.#lastWon = info;
    const continued = matchClusters(published, refit.labels, k);
    return refit.labels.map((label) => continued[label]);
  }

  /**
   * A refit moves many labels, so after one has won, days passing are not enough to bring another:
   * a holiday would be fitted one week and undone the next. New members are, and so is a bulk load.
   */
  #isResting(info: PoolInfo): boolean {
    const last = this.#lastWon;
    return last !== undefined && info.now - last.now >= MS_PER_DAY && isMuchAs(last, info);
  }
}
