import type { Points } from '../points.js';
import { distancesTo } from './distances.js';

/** Points are compared in blocks of this many, which stay in the processor's first-level cache. */
const BLOCK = 512;

/** The least distances so far, followed by the distances to the centre that is being tried. */
const least = new Float64Array(2 * BLOCK);
const distances = least.subarray(BLOCK);

/** Fills `labels`, and returns the inertia. A point that is equally near to two centres gets the first. */
export function nearestCentres(points: Points, centres: Points, labels: Int32Array): number {
  let inertia = 0;
  labels.fill(0, 0, points.count);
  for (let start = 0; start < points.count; start += BLOCK) {
    const size = Math.min(BLOCK, points.count - start);
    distancesTo(points, start, start + size, centres, 0, least);
    for (let centre = 1; centre < centres.count; centre++) {
      distancesTo(points, start, start + size, centres, centre, distances);
      // A branch here cannot be predicted, and makes the whole search take half as long again.
      for (let i = 0; i < size; i++) {
        const isNearer = +(least[BLOCK + i] < least[i]);
        least[i] = least[i + isNearer * BLOCK];
        labels[start + i] += isNearer * (centre - labels[start + i]);
      }
    }
    for (let i = 0; i < size; i++) inertia += least[i];
  }
  return inertia;
}
