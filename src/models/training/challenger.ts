import { type Random, seededRandom } from '../../base/random.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { type Clustering, kMeans } from '../../learning/clustering/k-means.js';
import { matchClusters } from '../../learning/clustering/match-clusters.js';
import { squaredSilhouette } from '../../learning/clustering/silhouette.js';
import type { Points } from '../../learning/points.js';
import { explainedBy, surveyK } from './describe-clusters.js';
import type { PoolInfo } from './trainer.js';

export const STARTS = 10;
// Gains are shares of the inertia.
const CLEAR_GAIN = 0.02;
const LASTING_GAIN = 0.01;
const LASTING_REFITS = 4;
const REST_MS = 14 * MS_PER_DAY;
/** With this many times the members, it is no longer the population that was fitted. */
const NEW_POPULATION = 1.1;
/** How much higher another k's squared silhouette must be. */
const CLEARLY_BETTER = 0.1;
/** Where a person chose k, only segments that plainly stand apart are worth troubling them with. */
const STRONG_STRUCTURE = 0.75;
/** Cutting off a few outliers scores a fine silhouette, so another k must explain nearly as much. */
const AS_TELLING = 0.9;

const isMuchAs = (earlier: PoolInfo, { now, population }: PoolInfo): boolean =>
  now - earlier.now < REST_MS && population < NEW_POPULATION * earlier.population;

/** Sets fits from scratch against the online model, which cannot leave a bad optimum by itself. */
export class Challenger {
  #wins = 0;
  #lastWon: PoolInfo | undefined;
  #lastSurvey: PoolInfo | undefined;

  constructor(private readonly random: Random) {}

  rest(info: PoolInfo): void {
    this.#lastWon = info;
  }

  /**
   * A refit moves many labels, so after one has won, days passing are not enough to bring another:
   * a holiday would be fitted one week and undone the next. New members are, and so is a bulk load.
   */
  isResting(info: PoolInfo): boolean {
    const last = this.#lastWon;
    return last !== undefined && info.now - last.now >= MS_PER_DAY && isMuchAs(last, info);
  }

  /** The labels of a refit that has won clearly or for long enough, numbered as `published` are. */
  challenge(embedded: Points, current: Clustering, published: Int32Array): Int32Array | undefined {
    const k = current.centres.count;
    const refit = kMeans(embedded, k, STARTS, this.random);
    const gain = refit.centres.count === k ? 1 - refit.inertia / current.inertia : 0;
    this.#wins = gain >= LASTING_GAIN ? this.#wins + 1 : 0;
    if (!(gain >= CLEAR_GAIN || this.#wins >= LASTING_REFITS)) return undefined;
    this.#wins = 0;
    const continued = matchClusters(published, refit.labels, k);
    return refit.labels.map((label) => continued[label]);
  }

  /** The survey has its own seed, and `known` a lower bar, so that the advice does not waver. */
  betterK(
    embedded: Points,
    current: Clustering,
    isChosen: boolean,
    known: number | null,
    info: PoolInfo,
  ): number | null {
    // Trying every k costs more than the refit does.
    if (this.#lastSurvey && isMuchAs(this.#lastSurvey, info)) return known;
    this.#lastSurvey = info;
    const best = surveyK(embedded, seededRandom(0));
    const bar = Math.max(
      squaredSilhouette(embedded, current) + CLEARLY_BETTER,
      isChosen ? STRONG_STRUCTURE : 0,
    );
    const slack = best.k === known ? CLEARLY_BETTER / 2 : 0;
    const isBetter =
      best.k !== current.centres.count &&
      best.squaredSilhouette >= bar - slack &&
      best.explained >= AS_TELLING * explainedBy(current.inertia, embedded) - slack;
    return isBetter ? best.k : null;
  }
}
