// Batch k-means: Lloyd's iteration from several k-means++ starts, keeping the best. The starts run on
// a summary of the points, and the best are then finished on the points themselves.
//
//   const { centres, labels, inertia } = kMeans(points, 5, 20, seededRandom(1));

import { drawRows, type Random } from '../../base/random.js';
import { Points } from '../points.js';
import { cellsOf, type WeightedPoints } from './cells.js';
import { kMeansPlusPlus } from './k-means-plus-plus.js';
import { lloyd } from './lloyd.js';
import { nearestCentres } from './nearest-centres.js';

/** Starts are compared when roughly settled; only the winner is run to the end. */
const ROUGH_GAIN = 3e-5;
const FINAL_GAIN = 1e-10;
const MAX_ROWS_PER_START = 30_000;
/** For each cluster. Whoever asks for more starts wants closer optima told apart, which takes finer cells. */
const [LEAST_CELLS, CELLS_PER_START] = [32, 5];
/** Cells cannot rank optima whose inertias are within this ratio, so one start in so many may be tried on the points too. */
const [CLOSE, STARTS_PER_FINALIST] = [1.01, 5];
/** Two starts have found the same optimum if no cluster's size differs by more than this share of all points. */
const SAME_SIZE = 0.01;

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

interface Start {
  centres: Points;
  inertia: number;
  /** Of the clusters, in ascending order. */
  sizes: Float64Array;
}

function tryStart(cells: WeightedPoints, k: number, random: Random): Start {
  const { points, weights } = cells;
  const centres = lloyd(points, kMeansPlusPlus(cells, k, random), ROUGH_GAIN, weights);
  const { labels } = assign(points, centres);
  const sizes = new Float64Array(k);
  let inertia = 0;
  for (let cell = 0; cell < labels.length; cell++) {
    inertia += weights[cell] * points.distance(cell, centres, labels[cell]);
    sizes[labels[cell]] += weights[cell];
  }
  return { centres, inertia, sizes: sizes.sort() };
}

/** The roughly settled centres of the best of several starts. Fewer than `k` when there are fewer different points. */
export function bestStart(points: Points, k: number, starts: number, random: Random): Points {
  if (starts < 1) throw new RangeError('k-means needs at least one start');
  const sample = points.pick(drawRows(points.count, MAX_ROWS_PER_START, random));
  const cells = cellsOf(sample, k, k * Math.max(LEAST_CELLS, CELLS_PER_START * starts));
  const [best, ...others] = Array.from({ length: starts }, () => tryStart(cells, k, random)).sort(
    (a, b) => a.inertia - b.inertia,
  );
  const finalists = [best];
  for (const next of others) {
    if (
      (finalists.length + 1) * STARTS_PER_FINALIST > starts ||
      next.inertia > CLOSE * best.inertia
    )
      break;
    const isLike = ({ sizes }: Start): boolean =>
      sizes.every((size, i) => Math.abs(size - next.sizes[i]) <= SAME_SIZE * sample.count);
    if (!finalists.some(isLike)) finalists.push(next);
  }
  if (finalists.length === 1) return best.centres;
  return finalists
    .map(({ centres }) => assign(points, lloyd(sample, centres, ROUGH_GAIN)))
    .reduce((least, next) => (next.inertia < least.inertia ? next : least)).centres;
}

/** Gives fewer than `k` clusters when there are fewer different points. */
export function kMeans(points: Points, k: number, starts: number, random: Random): Clustering {
  return assign(points, lloyd(points, bestStart(points, k, starts, random), FINAL_GAIN));
}
