// Finds changes to a segmentation that are too large to make without asking. There is one proposal at a
// time. A fit under a revised definition (revision.ts) comes first, and then these in order, except that
// `fit` comes before a smaller k. While a segmentation forms, only `k` is proposed.
//
// - `k`: another k has a squared silhouette that is 0.1 higher, and explains nearly as much. Unless k is
//   `auto`, it must also reach 0.75. This is checked every two weeks, or with 10% more members.
// - `fit`: the inertia is 3% above a refit's. The proposal is withdrawn below 1.5%.
// - `names`: a segment's members are 0.3 standard deviations outside what its name says, or their habits
//   miss the name's limits by 30%. The proposal is withdrawn at half of that.
// - `borders`: a border of `scores` cannot take its smallest step within the move budget.
import { type Random, seededRandom } from '../../base/random.js';
import { assign, kMeans } from '../../math/clustering/k-means.js';
import { squaredSilhouette } from '../../math/clustering/silhouette.js';
import type { Frame } from '../../math/frame.js';
import { membersOf, type Segmentation } from '../../models/definitions/segmentation.js';
import type { DescribedClusters, Proposal } from '../../models/model.js';
import type { PoolInfo } from '../../models/trainer.js';
import { type Clusters, centresOf, haveSameNames, withNames } from '../clusters.js';
import { withEnoughKnown } from '../known-attributes.js';
import { inflowsOf } from '../moves.js';
import { embed } from '../space.js';
import { isMuchAs, STARTS } from './challenger.js';
import {
  clustersOf,
  type Describer,
  explainedBy,
  inertiaRatio,
  spaceOf,
  surveyK,
  trueNamesOf,
} from './describe-clusters.js';
import type { Fitter, Offer } from './fitter.js';
import { MIN_ROWS_TO_CHOOSE_K } from './k-means-fitter.js';
import { definitionOf, haveSameDefinition } from './revision.js';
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
  /** The sample with those whom the model leaves out, and how many that is a sample of. */
  everyone: { sample: Frame; population: number };
  /** Why the model's definition is out of date, if it is. */
  revision: string | undefined;
}

/** Looks for changes that are worth a person's attention, and works out what each would do. */
export class Proposer {
  #survey: { info: PoolInfo; k: number | undefined } | undefined;

  constructor(
    private readonly segmentation: Segmentation,
    private readonly fitter: Fitter,
    private readonly random: Random,
    private readonly describe: Describer,
    /** A first fit under the present definition, which carries on the ids and the names that are true. */
    private readonly revise: (present: Present) => Clusters | undefined,
  ) {}

  /** Searches afresh. A proposal that would give the same names for the same reason keeps its id. */
  search(present: Present, pool: Frame, info: PoolInfo): Proposal | null {
    const offer = this.#bestOffer(present, pool, info);
    if (!offer) return null;
    const { kind, clusters } = offer;
    const standing = present.proposal?.kind === kind ? present.proposal : undefined;
    const isSame = standing && haveSameNames(standing.clusters, clusters);
    const members = withEnoughKnown(present.everyone.sample, clusters.leastKnown ?? 0);
    // Fits from scratch differ by chance, and whoever weighs a proposal needs it to hold still.
    const isAsGood =
      kind !== 'names' &&
      standing?.segments.length === clusters.segments.length &&
      haveSameDefinition(standing.clusters, clusters) &&
      inertiaRatio(standing.clusters, clusters, members) < AS_GOOD &&
      this.#hasTrueNames(standing.clusters, members);
    if (standing && !isSame && isAsGood) return this.update(present);
    const id = standing && isSame ? standing.id : info.version;
    return this.#workOut(id, kind, present, this.describe(clusters, members));
  }

  /** The standing proposal, as it would be from the present segments. */
  update(present: Present): Proposal | null {
    const { clusters, proposal } = present;
    if (!proposal) return null;
    const { id, kind } = proposal;
    if (kind !== 'names') return this.#workOut(id, kind, present, proposal.clusters);
    const names = proposal.clusters.segments.map(({ name }) => name);
    return this.#workOut(id, kind, present, withNames(clusters, names));
  }

  #hasTrueNames(clusters: Clusters, pool: Frame): boolean {
    if (clusters.cuts) return true;
    const names = trueNamesOf(definitionOf(this.segmentation, clusters), clusters, pool, true);
    return haveSameNames(clusters, withNames(clusters, names));
  }

  #bestOffer(present: Present, pool: Frame, info: PoolInfo): Offer | undefined {
    const revised = present.revision && this.revise(present);
    if (revised) return { kind: 'fit', clusters: revised };
    if (pool.count === 0) return undefined;
    const [otherK, otherFit] = [this.#otherK(present, pool, info), this.#otherFit(present, pool)];
    // Fewer segments do not fix a fit that has gone bad.
    const isFewer = otherK && otherK.clusters.segments.length < present.clusters.segments.length;
    return isFewer && otherFit?.kind === 'fit' ? otherFit : (otherK ?? otherFit);
  }

  #workOut(
    id: number,
    kind: Proposal['kind'],
    present: Present,
    clusters: DescribedClusters,
  ): Proposal {
    const { sample, population } = present.everyone;
    const members = withEnoughKnown(sample, clusters.leastKnown ?? 0);
    const ratio = inertiaRatio(present.clusters, clusters, members);
    return {
      id,
      kind,
      reason: this.#reasonFor(present, { kind, clusters }, ratio),
      inertiaRatio: ratio,
      ...inflowsOf(present.clusters, clusters, sample, population, this.segmentation.subject),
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
    const embedding = spaceOf(this.segmentation, pool, clusters.features);
    const { space, embedded } = embedding;
    const current = assign(embedded, embed(space, centresOf(clusters)));
    const best = surveyK(this.segmentation, embedding, seededRandom(0));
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

  #reasonFor(present: Present, { kind, clusters }: Offer, ratio: number): string {
    const { segments } = present.clusters;
    const members = membersOf(this.segmentation);
    const gone = segments.flatMap(({ name }) =>
      clusters.segments.some((each) => each.name === name) ? [] : `"${name}"`,
    );
    const loss = gone.length > 0 ? ` There would be no more ${gone.join(' or ')}.` : '';
    if (present.revision && !haveSameDefinition(present.clusters, clusters))
      return `${present.revision}${loss}`;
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
