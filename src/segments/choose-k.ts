import type { Separation } from './separation.js';

export const AUTO_K = [2, 3, 4, 5, 6, 7, 8, 9, 10];

export interface Candidate extends Separation {
  k: number;
  inertia: number;
}

/** The highest squared silhouette wins; of equals, the smallest k. */
export function bestOf<Tried extends Pick<Candidate, 'squaredSilhouette'>>(
  tried: readonly Tried[],
): Tried {
  return tried.reduce((best, next) =>
    next.squaredSilhouette > best.squaredSilhouette ? next : best,
  );
}

/** The k whose inertia lies furthest below the straight line from the first candidate to the last. */
export function elbowOf(candidates: readonly Candidate[]): number {
  const [first] = candidates;
  const last = candidates[candidates.length - 1];
  const slope = (last.inertia - first.inertia) / (last.k - first.k || 1);
  const sag = ({ k, inertia }: Candidate): number =>
    first.inertia + slope * (k - first.k) - inertia;
  return candidates.reduce((best, next) => (sag(next) > sag(best) ? next : best)).k;
}
