import type { Frame } from '../../math/frame.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { Clusters } from '../clusters.js';
import { movesFrom } from '../moves.js';
import { between, furthest } from '../partway.js';
import { scoreClusters } from './describe-clusters.js';
import type { Allowance, Fitter, Offer } from './fitter.js';
import { MIN_ROWS } from './k-means-fitter.js';
import { SAMPLING_MARGIN } from './move-budget.js';

/** The borders are published anew when this share of customers would change group. */
const FORMING_CHANGE = 0.05;
/** Once they have settled, at this part of the budget. */
const STEP_PART = 0.5;

/** Keeps the quintiles of recency, frequency and monetary running with the samples. */
export class ScoreFitter implements Fitter {
  constructor(private readonly segmentation: Segmentation) {}

  shortfall({ count }: Frame): string | undefined {
    return count < MIN_ROWS ? `${MIN_ROWS} buyers (has ${count})` : undefined;
  }

  /** Quantiles are read off the whole pool, so nothing is kept between samples. */
  learn(): void {}

  resume(): void {}

  first(pool: Frame): Clusters {
    return scoreClusters(this.segmentation, pool);
  }

  form(present: Clusters, pool: Frame): Clusters | undefined {
    const goal = this.first(pool);
    return movesFrom(present, pool, 'customer')(goal) < FORMING_CHANGE ? undefined : goal;
  }

  follow(present: Clusters, pool: Frame, { share, movesOf }: Allowance): Clusters | undefined {
    const goal = this.first(pool);
    const whole = SAMPLING_MARGIN * this.segmentation.moveBudget;
    const least = STEP_PART * Math.min(whole, FORMING_CHANGE);
    const moves = movesOf(goal);
    if (moves === 0 || Math.min(moves, share) < least) return undefined;
    if (moves <= share) return goal;
    // A border that needs most of the budget goes first, and the others leave it to fill up.
    const lagging = byLag(present, goal, movesOf);
    const heavy = stuckAt(whole / 2, lagging, present, goal, movesOf);
    if (share < whole && stuckAt(whole, heavy, present, goal, movesOf).length < heavy.length)
      return undefined;
    const isAllowed = (next: Clusters): boolean => movesOf(next) <= share;
    const step = [...heavy, ...lagging].reduce(
      (from, border) => furthest((part) => withBorder(from, goal, border, part), isAllowed) ?? from,
      present,
    );
    return movesOf(step) > least ? scoreClusters(this.segmentation, pool, cutsOf(step)) : undefined;
  }

  refit(_present: Clusters, pool: Frame): Clusters {
    return this.first(pool);
  }

  /** Whole numbers of orders are held by so many that a border may not pass one within the budget. */
  offer(present: Clusters, pool: Frame): Offer | undefined {
    const goal = this.first(pool);
    const movesOf = movesFrom(present, pool, 'customer');
    const { moveBudget } = this.segmentation;
    if (movesOf(goal) <= Math.max(moveBudget, FORMING_CHANGE)) return undefined;
    const stuck = stuckAt(SAMPLING_MARGIN * moveBudget, bordersOf(present), present, goal, movesOf);
    return stuck.length > 0 ? { kind: 'borders', clusters: goal } : undefined;
  }
}

type Border = [feature: number, quintile: number];

const cutsOf = ({ cuts }: Clusters): number[][] => cuts as number[][];

const bordersOf = (clusters: Clusters): Border[] =>
  cutsOf(clusters).flatMap((row, feature) => row.map((_, i): Border => [feature, i]));

/** One border goes a part of its way, but not past its neighbours. */
function withBorder(from: Clusters, to: Clusters, [feature, i]: Border, part: number): Clusters {
  const row = cutsOf(from)[feature];
  const wanted = between(row, cutsOf(to)[feature], part)[i];
  const border = Math.max(row[i - 1] ?? wanted, Math.min(row[i + 1] ?? wanted, wanted));
  return { ...from, cuts: cutsOf(from).with(feature, row.with(i, border)) };
}

/** The furthest behind first, or those that drift every day would take the whole budget. */
function byLag(present: Clusters, goal: Clusters, movesOf: Allowance['movesOf']): Border[] {
  return bordersOf(present)
    .map((border) => ({ border, lag: movesOf(withBorder(present, goal, border, 1)) }))
    .filter(({ lag }) => lag > 0)
    .sort((a, b) => b.lag - a.lag)
    .map(({ border }) => border);
}

/** The borders whose least step towards the goal would move more than that share of the members. */
function stuckAt(
  share: number,
  borders: readonly Border[],
  present: Clusters,
  goal: Clusters,
  movesOf: Allowance['movesOf'],
): Border[] {
  return borders.filter((border) => {
    const at = (part: number): Clusters => withBorder(present, goal, border, part);
    if (movesOf(at(1)) <= share) return false;
    const step = furthest(at, (next) => movesOf(next) <= share);
    return !step || movesOf(step) === 0;
  });
}
