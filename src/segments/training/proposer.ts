import { type Random, seededRandom } from '../../base/random.js';
import { assign, kMeans } from '../../math/clustering/k-means.js';
import { squaredSilhouette } from '../../math/clustering/silhouette.js';
import type { Frame } from '../../math/frame.js';
import { membersOf, type Segmentation } from '../../models/definitions/segmentation.js';
import type { DescribedClusters, Proposal } from '../../models/model.js';
import type { PoolInfo } from '../../models/trainer.js';
import { type Clusters, centresOf, haveSameNames, withNames } from '../clusters.js';
import { type Inflow, inflowsOf } from '../moves.js';
import { embed } from '../space.js';
import { isMuchAs, STARTS } from './challenger.js';
import {
  clustersOf,
  describe,
  explainedBy,
  inertiaRatio,
  LIVE_ROWS,
  spaceOf,
  surveyK,
  trueNamesOf,
} from './describe-clusters.js';
import type { Fitter, Offer } from './fitter.js';
import { MIN_ROWS_TO_CHOOSE_K } from './k-means-fitter.js';
import { succeed } from './succession.js';

/** How much higher another k's squared silhouette must be. */
const CLEARLY_BETTER = 0.1;
/** Where a person chose k, only segments that plainly stand apart are worth troubling them with. */
const STRONG_STRUCTURE = 0.75;
/** Cutting off a few outliers scores a fine silhouette, so another k must explain nearly as much. */
const AS_TELLING = 0.9;

/** A fit within this ratio of another's inertia is no worse. */
const AS_GOOD = 1.01;

/** The segmentation as it stands. */
export interface Present {
  clusters: DescribedClusters;
  proposal: Proposal | null;
  isSettled: boolean;
  nextId: number;
}

/** Looks for changes that are worth a person's attention, and works out what each would do. */
export class Proposer {
  #survey: { info: PoolInfo; k: number | undefined } | undefined;

  constructor(
    private readonly segmentation: Segmentation,
    private readonly fitter: Fitter,
    private readonly random: Random,
  ) {}

  /** Searches afresh. A proposal that would give the same names for the same reason keeps its id. */
  search(present: Present, pool: Frame, info: PoolInfo): Proposal | null {
    const [otherK, otherFit] = [this.#otherK(present, pool, info), this.#otherFit(present, pool)];
    // A fit that has gone bad is not mended by fewer segments.
    const isFewer = otherK && otherK.clusters.segments.length < present.clusters.segments.length;
    const offer = isFewer && otherFit?.kind === 'fit' ? otherFit : (otherK ?? otherFit);
    if (!offer) return null;
    const { kind, clusters } = offer;
    const standing = present.proposal?.kind === kind ? present.proposal : undefined;
    const isSame = standing && haveSameNames(standing.clusters, clusters);
    // Fits from scratch differ by chance, and whoever weighs a proposal needs it to hold still.
    const isAsGood =
      kind !== 'names' &&
      standing?.segments.length === clusters.segments.length &&
      inertiaRatio(standing.clusters, clusters, pool) < AS_GOOD;
    if (standing && !isSame && isAsGood) return this.update(present, pool, info);
    const id = standing && isSame ? standing.id : info.version;
    return this.#workOut(
      id,
      kind,
      present.clusters,
      describe(clusters, pool, LIVE_ROWS),
      pool,
      info,
    );
  }

  /** The standing proposal, as it would be from the present segments. */
  update({ clusters, proposal }: Present, pool: Frame, info: PoolInfo): Proposal | null {
    if (!proposal) return null;
    const { id, kind } = proposal;
    if (kind !== 'names') return this.#workOut(id, kind, clusters, proposal.clusters, pool, info);
    const names = proposal.clusters.segments.map(({ name }) => name);
    return this.#workOut(id, kind, clusters, withNames(clusters, names), pool, info);
  }

  #workOut(
    id: number,
    kind: Proposal['kind'],
    present: Clusters,
    clusters: DescribedClusters,
    pool: Frame,
    { population }: PoolInfo,
  ): Proposal {
    const segments = inflowsOf(present, clusters, pool, population, this.segmentation.subject);
    const stayed = ({ name, from }: Inflow): number => (Object.hasOwn(from, name) ? from[name] : 0);
    const ratio = inertiaRatio(present, clusters, pool);
    return {
      id,
      kind,
      reason: this.#reasonFor(present, { kind, clusters }, ratio),
      inertiaRatio: ratio,
      moved: segments.reduce((sum, each) => sum + each.size - stayed(each), 0),
      segments,
      clusters,
    };
  }

  /** While a segmentation forms, better fits and truer names are simply taken. */
  #otherFit({ clusters, proposal, isSettled }: Present, pool: Frame): Offer | undefined {
    if (!isSettled) return undefined;
    const offer = this.fitter.offer(clusters, pool, proposal?.kind === 'fit');
    if (offer || clusters.cuts) return offer;
    const named = (isLenient: boolean): Clusters =>
      withNames(clusters, trueNamesOf(this.segmentation, clusters, pool, isLenient));
    if (haveSameNames(clusters, named(proposal?.kind !== 'names'))) return undefined;
    return { kind: 'names', clusters: named(false) };
  }

  #otherK(present: Present, pool: Frame, info: PoolInfo): Offer | undefined {
    const { segmentation } = this;
    const { clusters, nextId } = present;
    if (clusters.cuts || pool.count < MIN_ROWS_TO_CHOOSE_K) return undefined;
    // Trying every k costs more than a refit does.
    if (!this.#survey || !isMuchAs(this.#survey.info, info))
      this.#survey = { info, k: this.#betterK(present, pool) };
    const { k } = this.#survey;
    if (k === undefined || k === clusters.segments.length) return undefined;
    const embedding = spaceOf(segmentation, pool, clusters.features);
    const found = kMeans(embedding.embedded, k, STARTS, this.random);
    if (found.centres.count !== k) return undefined;
    const fresh = clustersOf(segmentation, embedding, found);
    return { kind: 'k', clusters: succeed(segmentation, clusters, fresh, pool, nextId) };
  }

  /** The survey has its own seed, and the k on offer a lower bar, so that the advice does not waver. */
  #betterK({ clusters, proposal }: Present, pool: Frame): number | undefined {
    const { space, embedded } = spaceOf(this.segmentation, pool, clusters.features);
    const current = assign(embedded, embed(space, centresOf(clusters)));
    const best = surveyK(embedded, seededRandom(0));
    const bar = Math.max(
      squaredSilhouette(embedded, current) + CLEARLY_BETTER,
      this.segmentation.k === 'auto' ? 0 : STRONG_STRUCTURE,
    );
    const slack = best.k === proposal?.clusters.segments.length ? CLEARLY_BETTER / 2 : 0;
    const isBetter =
      best.squaredSilhouette >= bar - slack &&
      best.explained >= AS_TELLING * explainedBy(current.inertia, embedded) - slack;
    return isBetter ? best.k : undefined;
  }

  #reasonFor({ segments }: Clusters, { kind, clusters }: Offer, ratio: number): string {
    const members = membersOf(this.segmentation);
    const gone = segments.flatMap(({ name }) =>
      clusters.segments.some((each) => each.name === name) ? [] : `"${name}"`,
    );
    const loss = gone.length > 0 ? ` There would be no more ${gone.join(' or ')}.` : '';
    if (kind === 'k')
      return `${clusters.segments.length} segments would divide the ${members} clearly better than ${segments.length}.${loss}`;
    if (kind === 'fit')
      return `A new fit would lower the inertia by ${Math.round(100 * (1 - 1 / ratio))}%.${loss}`;
    if (kind === 'borders')
      return `A border of the scores cannot follow its quintile without moving more ${members} than the budget allows.`;
    const changes = segments.flatMap(({ name }, i) => {
      const truer = clusters.segments[i].name;
      return name === truer ? [] : `"${name}" would now be called "${truer}"`;
    });
    return `${changes.join(', and ')}.`;
  }
}
