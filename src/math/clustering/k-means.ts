// Batch k-means: Lloyd's iteration from several k-means++ starts, keeping the best. The starts run on
// a summary of the points, and the best one is then finished on the points themselves.
//
//   const { centres, labels, inertia } = kMeans(points, 5, 20, seededRandom(1));

import { drawRows, type Random } from '../../base/random.js';
import { Points } from '../points.js';
import { cellsOf } from './cells.js';
import { kMeansPlusPlus } from './k-means-plus-plus.js';
import { lloyd } from './lloyd.js';
import { nearestCentres } from './nearest-centres.js';

/** Starts are compared when roughly settled; only the winner is run to the end. */
const ROUGH_GAIN = 3e-5;
const FINAL_GAIN = 1e-10;
const MAX_ROWS_PER_START = 30_000;

export interface Grouping {
  centres: Points;
  labels: Int32Array;
}

export interface Clustering extends Grouping {
  /** The sum of squared distances from each point to its centre. */
  inertia: number;
}

export function assign(points: Points, centres: Points): Clustering {
  const labels = new Int32Array(points.count);
  return { centres, labels, inertia: nearestCentres(points, centres, labels) };
}

export function inertiaOf(points: Points, centres: Points, labels: Int32Array): number {
  let inertia = 0;
  for (let i = 0; i < points.count; i++) inertia += points.distance(i, centres, labels[i]);
  return inertia;
}

export function sizesOf({ centres, labels }: Grouping): number[] {
  const sizes = new Array(centres.count).fill(0);
  for (let i = 0; i < labels.length; i++) sizes[labels[i]]++;
  return sizes;
}

/** The mean of each cluster. An empty one keeps its centre. */
export function meansOf(points: Points, clustering: Grouping): Points {
  const { width, values } = points;
  const { centres, labels } = clustering;
  const sums = new Float64Array(centres.values.length);
  for (let i = 0; i < points.count; i++) {
    const at = labels[i] * width;
    for (let column = 0; column < width; column++) sums[at + column] += values[i * width + column];
  }
  const sizes = sizesOf(clustering);
  const means = sums.map((sum, i) => {
    const size = sizes[Math.floor(i / width)];
    return size > 0 ? sum / size : centres.values[i];
  });
  return new Points(width, means);
}

/** The roughly settled centres of the best of several starts. Fewer than `k` when there are fewer different points. */
export function bestStart(points: Points, k: number, starts: number, random: Random): Points {
  const cells = cellsOf(points.pick(drawRows(points.count, MAX_ROWS_PER_START, random)), k);
  const labels = new Int32Array(cells.points.count);
  let best: { centres: Points; inertia: number } | undefined;
  for (let i = 0; i < starts; i++) {
    const centres = lloyd(
      cells.points,
      kMeansPlusPlus(cells, k, random),
      ROUGH_GAIN,
      cells.weights,
    );
    nearestCentres(cells.points, centres, labels);
    let inertia = 0;
    for (let cell = 0; cell < labels.length; cell++)
      inertia += cells.weights[cell] * cells.points.distance(cell, centres, labels[cell]);
    if (!best || inertia < best.inertia) best = { centres, inertia };
  }
  if (!best) throw new RangeError('k-means needs at least one start');
  return best.centres;
}

/** Gives fewer than `k` clusters when there are fewer different points. */
export function kMeans(points: Points, k: number, starts: number, random: Random): Clustering {
  return assign(points, lloyd(points, bestStart(points, k, starts, random), FINAL_GAIN));
}
