// Starting centres for k-means: each is drawn far from those before it, as the best of a few
// draws. Arthur and Vassilvitskii, "k-means++: The Advantages of Careful Seeding" (2007).
//
//   const centres = kMeansPlusPlus(cellsOf(points, 5, 200), 5, seededRandom(1));

import { drawIndex, type Random } from '../../base/random.js';
import { sum } from '../../base/sum.js';
import type { Points } from '../points.js';
import type { WeightedPoints } from './cells.js';
import { distancesTo } from './distances.js';

/** Gives fewer than `k` centres when there are fewer different points. */
export function kMeansPlusPlus(weighted: WeightedPoints, k: number, random: Random): Points {
  const { points, weights } = weighted;
  // By point, its weight × its squared distance from the nearest centre: now, with the best draw, and with this one.
  let [costs, best, tried] = [0, 1, 2].map(() => new Float64Array(points.count));
  const chosen = [drawIndex(weights, sum(weights), random)];
  let total = costsWith(chosen[0], weighted, best.fill(Number.MAX_VALUE), costs);
  const draws = 2 + Math.floor(Math.log(k));
  while (chosen.length < k && total > 0) {
    let [bestIndex, least] = [0, 0];
    for (let draw = 0; draw < draws; draw++) {
      const index = drawIndex(costs, total, random);
      const left = costsWith(index, weighted, costs, tried);
      if (draw === 0 || left < least) [bestIndex, least, best, tried] = [index, left, tried, best];
    }
    chosen.push(bestIndex);
    [total, costs, best] = [least, best, costs];
  }
  return points.pick(chosen);
}

/** Fills `costs` with what they would be with a centre at this point, and returns their sum. */
function costsWith(
  index: number,
  { points, weights }: WeightedPoints,
  before: Float64Array,
  costs: Float64Array,
): number {
  distancesTo(points, 0, points.count, points, index, costs);
  let total = 0;
  for (let i = 0; i < points.count; i++) {
    const cost = weights[i] * costs[i];
    // The lesser of the two, with no branch for the processor to guess wrong.
    const isNearer = Number(cost < before[i]);
    costs[i] = isNearer * cost + (1 - isNearer) * before[i];
    total += costs[i];
  }
  return total;
}
