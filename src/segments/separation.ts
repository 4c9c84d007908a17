import { seededRandom } from '../base/random.js';
import type { Grouping } from '../math/clustering/k-means.js';
import { silhouette, squaredSilhouette } from '../math/clustering/silhouette.js';
import type { Points } from '../math/points.js';

/** How well a segmentation's segments stand apart. */
export interface Separation {
  silhouette: number;
  squaredSilhouette: number;
}

/** The Euclidean silhouette takes quadratic time, so it is taken on at most `maxRows`. */
export function separationOf(scaled: Points, clustering: Grouping, maxRows: number): Separation {
  return {
    silhouette: silhouette(scaled, clustering, maxRows, seededRandom(0)),
    squaredSilhouette: squaredSilhouette(scaled, clustering),
  };
}
