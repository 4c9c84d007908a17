// Starting centres for k-means: each is drawn far from those before it, as the best of a few
// draws. Arthur and Vassilvitskii, "k-means++: The Advantages of Careful Seeding" (2007).
//
//   const centres = kMeansPlusPlus(points, 5, seededRandom(1));

import { drawIndex, type Random } from '../../base/random.js';
import type { Points } from '../points.js';
import { distancesTo } from './distances.js';

/** Gives fewer than `k` centres when there are fewer different points. */
export function kMeansPlusPlus(points: Points, k: number, random: Random): Points {
  const chosen = [Math.floor(random() * points.count)];
  const unreached = new Float64Array(points.count).fill(Number.MAX_VALUE);
  let best = withCentre(points, unreached, chosen[0]);
  const draws = 2 + Math.floor(Math.log(k));
  while (chosen.length < k && best.total > 0) {
    const { distances, total } = best;
    const candidates = Array.from({ length: draws }, () =>
      withCentre(points, distances, drawIndex(distances, total, random)),
    );
    best = candidates.reduce((a, b) => (b.total < a.total ? b : a));
    chosen.push(best.index);
  }
  return points.pick(chosen);
}

interface Candidate {
  index: number;
  /** From each point to its nearest centre, were this one added. */
  distances: Float64Array;
  total: number;
}

function withCentre(points: Points, before: Float64Array, index: number): Candidate {
  const distances = new Float64Array(points.count);
  distancesTo(points, 0, points.count, points, index, distances);
  let total = 0;
  for (let i = 0; i < points.count; i++) {
    // The lesser of the two, with no branch for the processor to guess wrong.
    const isNearer = Number(distances[i] < before[i]);
    distances[i] = isNearer * distances[i] + (1 - isNearer) * before[i];
    total += distances[i];
  }
  return { index, distances, total };
}
