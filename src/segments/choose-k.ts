import type { Separation } from './separation.js';

export const AUTO_K = [2, 3, 4, 5, 6, 7, 8, 9, 10];

export interface Candidate extends Separation {
  k: number;
  inertia: number;
}

/** Squared silhouettes this close to the best leave the choice to `distinctivenessOf`. */
const NEARLY_BEST = 0.1;

/** The most distinctive of the nearly best wins; of equals, the highest squared silhouette, and then the smallest k. */
export function bestOf<Tried extends Pick<Candidate, 'squaredSilhouette'>>(
  tried: readonly Tried[],
  distinctivenessOf: (each: Tried) => number,
): Tried {
  const ranked = tried.toSorted((a, b) => b.squaredSilhouette - a.squaredSilhouette);
  return ranked
    .filter(
      ({ squaredSilhouette }) => !(squaredSilhouette < ranked[0].squaredSilhouette - NEARLY_BEST),
    )
    .reduce((best, next) => (distinctivenessOf(next) > distinctivenessOf(best) ? next : best));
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
