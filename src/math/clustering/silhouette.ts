// How much nearer points are to their own cluster than to the next, from -1 to 1.
// Rousseeuw, "Silhouettes" (1987). A point alone in its cluster scores 0.
//
//   const score = silhouette(points, kMeans(points, 5, 20, random), 5000, random);

import { drawRows, type Random } from '../../base/random.js';
import type { Points } from '../points.js';
import { distancesTo } from './distances.js';
import { type Grouping, meansOf, sizesOf } from './k-means.js';

/** `sums` holds the total distance from one point to the members of each cluster. */
function scoreOf(sums: Float64Array, sizes: number[], own: number): number {
  if (sizes[own] < 2) return 0;
  const within = sums[own] / (sizes[own] - 1);
  let next = Number.POSITIVE_INFINITY;
  for (let cluster = 0; cluster < sizes.length; cluster++) {
    if (cluster !== own && sizes[cluster] > 0)
      next = Math.min(next, sums[cluster] / sizes[cluster]);
  }
  return Number.isFinite(next) && next !== within ? (next - within) / Math.max(next, within) : 0;
}

/** Exact for up to `maxRows` points, and on a sample of that many above. */
export function silhouette(
  points: Points,
  clustering: Grouping,
  maxRows: number,
  random: Random,
): number {
  const { labels, centres } = clustering;
  const rows = drawRows(points.count, maxRows, random);
  const sizes = new Array<number>(centres.count).fill(0);
  for (const row of rows) sizes[labels[row]]++;
  // In the order of their clusters, and each pair once.
  rows.sort((a, b) => labels[a] - labels[b]);
  const sample = points.pick(rows);
  const sums = sizes.map(() => new Float64Array(rows.length));
  const distances = new Float64Array(rows.length);
  const own = new Float64Array(centres.count);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    distancesTo(sample, i, rows.length, sample, i, distances);
    const others = sums[labels[rows[i]]];
    for (let cluster = 0, start = 0; cluster < sizes.length; start += sizes[cluster++]) {
      let sum = sums[cluster][i];
      for (let j = Math.max(i + 1, start), end = start + sizes[cluster]; j < end; j++) {
        const distance = Math.sqrt(distances[j - i]);
        sum += distance;
        others[j] += distance;
      }
      own[cluster] = sum;
    }
    total += scoreOf(own, sizes, labels[rows[i]]);
  }
  return total / rows.length;
}

/** With squared distances the sums follow from each cluster's mean and spread, in linear time. */
export function squaredSilhouette(points: Points, clustering: Grouping): number {
  const { labels } = clustering;
  const sizes = sizesOf(clustering);
  const means = meansOf(points, clustering);
  const spreads = new Float64Array(means.count);
  for (let i = 0; i < points.count; i++) spreads[labels[i]] += points.distance(i, means, labels[i]);
  const sums = new Float64Array(means.count);
  let total = 0;
  for (let i = 0; i < points.count; i++) {
    for (let cluster = 0; cluster < means.count; cluster++) {
      sums[cluster] = sizes[cluster] * points.distance(i, means, cluster) + spreads[cluster];
    }
    total += scoreOf(sums, sizes, labels[i]);
  }
  return total / points.count;
}
