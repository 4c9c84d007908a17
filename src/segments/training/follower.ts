// Keeps a settled k-means model close to its members. Once a stream day, it weighs the model's lag (the
// share by which its inertia exceeds the best known fit's) against the labels that a change would move.
// The decision uses only that day's sample, so it does not depend on how many samples there was time for.
// The loss is the square of the lag, and each move has a price. Within the move budget, it can:
//
// - Step toward its members' centres, if that lowers the loss by more than the price of the moves.
//   A lag of 1% is not worth moving anyone for, and one of 5% is.
// - Cross to another local optimum, one day's budget at a time, if that has been 2.5% better for a week
//   and keeps the names true. Members who only grow older can leave a model in an optimum that no small
//   step escapes. If nobody joins, a crossing may make one name untrue, and new names are then proposed.
//
// The model earns credit for one move per five that the members make themselves. Unspent credit lowers
// the price and debt raises it, which keeps the model's share of all moves small.
import { drawRows, type Random } from '../../base/random.js';
import {
  assign,
  bestStart,
  type Clustering,
  inertiaOf,
  meansOf,
  sizesOf,
} from '../../math/clustering/k-means.js';
import { lloyd } from '../../math/clustering/lloyd.js';
import type { Frame } from '../../math/frame.js';
import type { Points } from '../../math/points.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { PoolInfo } from '../../models/trainer.js';
import { type Clusters, centresOf, moveClusters } from '../clusters.js';
import { movesFrom } from '../moves.js';
import { furthest, partway } from '../partway.js';
import { embed } from '../space.js';
import {
  centresAmong,
  type Embedding,
  groupingOf,
  spaceOf,
  untrueNamesOf,
} from './describe-clusters.js';
import type { Allowance } from './fitter.js';
import { refitAs } from './succession.js';

// A lag is the share by which an inertia exceeds the best one. Its loss is its square ÷ this.
const TOLERATED_LAG = 0.02;
/** A step must lower the loss by this much, or it is not worth a version. */
const LEAST_GAIN = 0.01;
/** The inertia that is reported is in the model's own scale. While there is credit, its excess counts this much as a lag. */
const STALE_WEIGHT = 0.3;
/** The loss of moving every member, at a credit of 0. It halves for each 0.2 of credit, and doubles for as much debt. */
const [PRICE, CREDIT_RATE, LEAST_PRICE] = [0.9, 3.5, 0.15];
/** A gap between two optima outlasts one within an optimum, so its moves count this much. */
const CROSSING_DISCOUNT = 0.1;
/** Another optimum is worth a thought from the first gap, and is reached within the second. */
const [OTHER_OPTIMUM, ARRIVED] = [0.015, 0.01];
/**
 * A crossing is dear, and many gaps close by themselves. So a gap must be this wide, with credit or in
 * debt, for so many days. A closed group with credit need not wait, since its gap only widens.
 */
const [WIDE_GAP, WIDE_GAP_IN_DEBT, WIDE_DAYS] = [0.025, 0.04, 7];
/** The share by which a fresh fit must beat the rival to replace it, before and during a crossing. */
const [BETTER_RIVAL, BETTER_DESTINATION] = [0.002, 0.02];
/** On a crossing, a share of the members still to be moved counts as this much lag. */
const REMAINING_WEIGHT = 1;
const [SEARCH_ROWS, SEARCH_STARTS, CONVERGED] = [2_000, 6, 1e-4];
/** With no growth beyond this factor for so many days, the members are a closed group that only ages. */
const [NO_GROWTH, CLOSED_DAYS] = [1.002, 14];
/** Members who were just moved can be further from their centre than the sample's count of moves assumes. */
const CROSSING_PACE = 0.9;
const GREAT_LAG = 1;
const PARTS = [0.25, 0.5, 1];

const lossOf = (lag: number): number => lag ** 2 / TOLERATED_LAG;

/** One day's sample, in a scale that is fitted to it. */
class Survey {
  readonly embedding: Embedding;
  readonly #labels: Int32Array;

  constructor(
    segmentation: Segmentation,
    readonly present: Clusters,
    readonly pool: Frame,
    private readonly staleWeight: number,
  ) {
    this.embedding = spaceOf(segmentation, pool, present.features);
    this.#labels = groupingOf(present, pool).labels;
  }

  get hasEmptySegment(): boolean {
    return new Set(this.#labels).size < this.present.segments.length;
  }

  /** The present segments, centred on these members or else on their own. An empty one keeps its centre. */
  centredOn(labels = this.#labels): Clusters {
    const { space, points } = this.embedding;
    const grouping = { centres: centresOf(this.present), labels };
    const found = { centres: meansOf(points, grouping), weights: sizesOf(grouping) };
    return moveClusters(this.present, space, found);
  }

  /** Where Lloyd's iteration leads from these centres, or else from the present members. */
  optimumFrom(start = this.#meansOf(this.#labels)): Clustering {
    const { embedded } = this.embedding;
    return assign(embedded, lloyd(embedded, start, CONVERGED));
  }

  inertiaWithin(labels = this.#labels): number {
    return inertiaOf(this.embedding.embedded, this.#meansOf(labels), labels);
  }

  lagOf(clusters: Clusters, best: number): number {
    const { embedded, centres, labels } = groupingOf(clusters, this.pool);
    const staleness = Math.abs(this.excess(inertiaOf(embedded, centres, labels), best));
    return Math.max(this.excess(this.inertiaWithin(labels), best), this.staleWeight * staleness);
  }

  /** Groups of equal members have no inertia at all, and the share must stay finite. */
  excess(inertia: number, best: number): number {
    return (inertia - best) / (best + 1e-9 * this.pool.count);
  }

  #meansOf(labels: Int32Array): Points {
    return centresAmong(this.embedding.embedded, labels, this.present.segments.length).centres;
  }
}

export class Follower {
  /** The best fit that is known. Each day it is brought up to date, and set against a fresh one. */
  #rival: Clusters | undefined;
  #isCrossing = false;
  /** The last stream day on which the rival's lead was not wide. */
  #narrowOn: number | undefined;
  #grown: { day: number; population: number } | undefined;
  #looked: { day: number; share: number } | undefined;

  constructor(
    private readonly segmentation: Segmentation,
    private readonly random: Random,
  ) {}

  step(
    present: Clusters,
    pool: Frame,
    allowance: Allowance,
    { day, population }: PoolInfo,
  ): Clusters | undefined {
    const { share, movesOf } = allowance;
    if (this.#looked?.day === day && share <= this.#looked.share + 1e-9) return undefined;
    if (!this.#grown || population > NO_GROWTH * this.#grown.population)
      this.#grown = { day, population };
    const isClosed = day - this.#grown.day >= CLOSED_DAYS;
    const next = this.#choose(
      new Survey(this.segmentation, present, pool, allowance.credit > 0 ? STALE_WEIGHT : 0),
      allowance,
      day,
      isClosed,
    );
    this.#looked = { day, share: share - (next ? movesOf(next) : 0) };
    return next;
  }

  #choose(
    survey: Survey,
    allowance: Allowance,
    day: number,
    isClosed: boolean,
  ): Clusters | undefined {
    const { present, pool } = survey;
    const local = survey.optimumFrom();
    const rival = this.#bestRival(survey) ?? local;
    const best = Math.min(local.inertia, rival.inertia);
    this.#rival = survey.centredOn(rival.labels);
    const price = Math.max(LEAST_PRICE, PRICE * Math.exp(-CREDIT_RATE * allowance.credit));
    const bar = lossOf(survey.lagOf(present, best)) - LEAST_GAIN;
    this.#isCrossing &&= survey.excess(survey.inertiaWithin(), rival.inertia) >= ARRIVED;
    const gap = survey.excess(local.inertia, rival.inertia);
    const hasCredit = allowance.credit >= 0;
    if (gap < (hasCredit ? WIDE_GAP : WIDE_GAP_IN_DEBT) || this.#narrowOn === undefined)
      this.#narrowOn = day;
    const isWide =
      (isClosed && hasCredit && gap >= OTHER_OPTIMUM) || day - this.#narrowOn >= WIDE_DAYS;
    if (this.#isCrossing || isWide) {
      const goal = refitAs(this.segmentation, present, this.#rival, pool);
      // A fit that would make a name untrue is of a shop that has changed, and is for a person to decide.
      // But where nobody joins, the segment of the newest members runs out whatever the model does.
      this.#isCrossing ||=
        CROSSING_DISCOUNT * price * allowance.movesOf(goal) < bar &&
        untrueNamesOf(this.segmentation, goal, pool) <=
          untrueNamesOf(this.segmentation, present, pool) + Number(isClosed);
      if (this.#isCrossing)
        return this.#cross(survey, goal, best, {
          ...allowance,
          share: CROSSING_PACE * allowance.share,
        });
    }
    // After a shift that has emptied a segment, no small step helps, and one would spoil the way back.
    if (bar <= 0 || (survey.hasEmptySegment && bar > lossOf(GREAT_LAG))) return undefined;
    const steps = [survey.centredOn(), survey.centredOn(local.labels)]
      .flatMap((goal) => PARTS.map((part) => (part === 1 ? goal : partway(present, goal, part))))
      .map((next) => ({ next, moves: allowance.movesOf(next) }))
      .filter(({ moves }) => moves <= allowance.share);
    const shortened = steps.length === 0 && towards(present, survey.centredOn(), allowance);
    if (shortened) steps.push({ next: shortened, moves: allowance.movesOf(shortened) });
    return cheapest(
      steps,
      ({ next, moves }) => lossOf(survey.lagOf(next, best)) + price * moves,
      bar,
    )?.next;
  }

  #bestRival(survey: Survey): Clustering | undefined {
    const { space, embedded } = survey.embedding;
    const k = survey.present.segments.length;
    const known = this.#rival && survey.optimumFrom(embed(space, centresOf(this.#rival)));
    const rows = embedded.pick(drawRows(embedded.count, SEARCH_ROWS, this.random));
    const centres = bestStart(rows, k, SEARCH_STARTS, this.random);
    if (centres.count !== k) return known;
    const fresh = survey.optimumFrom(centres);
    const margin = this.#isCrossing ? BETTER_DESTINATION : BETTER_RIVAL;
    return known && fresh.inertia >= (1 - margin) * known.inertia ? known : fresh;
  }

  /**
   * A day's way to another optimum. The straight line passes through worse fits than either end, so
   * it is set against the ways on which one centre goes ahead, or waits.
   */
  #cross(survey: Survey, goal: Clusters, best: number, allowance: Allowance): Clusters | undefined {
    const { present, pool } = survey;
    const straight = towards(present, goal, allowance);
    if (straight === goal) this.#isCrossing = false;
    if (!straight || straight === goal) return straight;
    const waiting = survey.centredOn().segments;
    const ways = waiting.flatMap((_, one) =>
      [true, false].flatMap((goesAhead) => {
        const segments = goal.segments.map((each, i) =>
          (i === one) === goesAhead ? each : waiting[i],
        );
        return towards(present, { ...goal, segments }, allowance) ?? [];
      }),
    );
    const remainingOf = movesFrom(goal, pool, this.segmentation.subject);
    const halfway = (remainingOf(present) + remainingOf(straight)) / 2;
    return cheapest(
      [straight, ...ways.filter((each) => remainingOf(each) <= halfway)],
      (each) => survey.lagOf(each, best) + REMAINING_WEIGHT * remainingOf(each),
    );
  }
}

/** The goal itself, or as much of the way as today's budget allows. */
function towards(
  present: Clusters,
  goal: Clusters,
  { share, movesOf }: Allowance,
): Clusters | undefined {
  const isAllowed = (next: Clusters): boolean => movesOf(next) <= share;
  return isAllowed(goal) ? goal : furthest((part) => partway(present, goal, part), isAllowed);
}

/** Undefined if none costs less than `bar`. */
function cheapest<Option>(
  options: readonly Option[],
  costOf: (option: Option) => number,
  bar = Number.POSITIVE_INFINITY,
): Option | undefined {
  const costs = options.map(costOf);
  const least = Math.min(...costs);
  return least < bar ? options[costs.indexOf(least)] : undefined;
}
