// How far a settled model goes after the one that learns online.
import { inertiaOf } from '../../math/clustering/k-means.js';
import type { Frame } from '../../math/frame.js';
import { type Clusters, centresOf } from '../clusters.js';
import { furthest, partway } from '../partway.js';
import { embed } from '../space.js';
import { type Embedding, groupingOf } from './describe-clusters.js';
import type { Allowance } from './fitter.js';

/** Smaller steps, taken sooner, keep a settled model close without a day of many moves. */
const STEP_GAIN = 0.005;
/** The inertia that is reported is in the model's own scale, which should not go stale. */
const STALE_SCALE = 0.01;
/** A step that the budget cuts short must keep this part of those gains. */
const LEAST_PART = 0.1;

/** The goal itself, or as much of the way as today's budget allows. */
export function towards(
  present: Clusters,
  goal: Clusters,
  { share, movesOf }: Allowance,
): Clusters | undefined {
  const isAllowed = (next: Clusters): boolean => movesOf(next) <= share;
  return isAllowed(goal) ? goal : furthest((part) => partway(present, goal, part), isAllowed);
}

export function smallStep(
  present: Clusters,
  { space, embedded, clusters: goal }: Embedding & { clusters: Clusters },
  pool: Frame,
  allowance: Allowance,
): Clusters | undefined {
  const measure = (clusters: Clusters): { inertia: number; staleness: number } => {
    const own = groupingOf(clusters, pool);
    const inertia = inertiaOf(embedded, embed(space, centresOf(clusters)), own.labels);
    const reported = inertiaOf(own.embedded, own.centres, own.labels);
    return { inertia, staleness: Math.abs(reported / inertia - 1) || 0 };
  };
  const before = measure(present);
  const isBetter = (next: Clusters, part: number): boolean => {
    const after = measure(next);
    return (
      after.inertia < (1 - part * STEP_GAIN) * before.inertia ||
      after.staleness < before.staleness - part * STALE_SCALE
    );
  };
  if (!isBetter(goal, 1)) return undefined;
  const step = towards(present, goal, allowance);
  return step && isBetter(step, LEAST_PART) ? step : undefined;
}
