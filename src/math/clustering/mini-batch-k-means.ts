// Online k-means: each batch pulls every centre towards the mean of the points nearest to it.
// Sculley, "Web-Scale K-Means Clustering" (2010), with old weight forgotten so that the centres
// follow a population that moves.
//
//   const clusters = new MiniBatchKMeans(centres, weights);
//   clusters.learn(batch, (points) => scale(points, scaler.scaling), 0.8);

import { Points } from '../points.js';
import { assign, type Clustering, meansOf, sizesOf } from './k-means.js';

/** About 30 batches without a point, for a centre that had one. */
const DEAD_WEIGHT = 1e-3;

export class MiniBatchKMeans {
  /** Unscaled, so that they keep their meaning when the scaling moves. */
  readonly centres: Points;
  readonly weights: number[];

  constructor(centres: Points, weights: readonly number[]) {
    this.centres = new Points(centres.width, centres.values.slice());
    this.weights = [...weights];
  }

  /**
   * Takes in an unscaled batch, after multiplying every centre's weight by `keep`. Distances are
   * measured after `embed`, which must be linear.
   */
  learn(batch: Points, embed: (points: Points) => Points, keep: number): void {
    const scaled = embed(batch);
    const clustering = assign(scaled, embed(this.centres));
    const means = meansOf(batch, { centres: this.centres, labels: clustering.labels });
    sizesOf(clustering).forEach((size, index) => {
      this.weights[index] = this.weights[index] * keep + size;
      if (size === 0) return;
      const centre = this.centres.row(index);
      const step = size / this.weights[index];
      for (const [column, mean] of means.row(index).entries()) {
        centre[column] += step * (mean - centre[column]);
      }
    });
    this.#reseed(batch, scaled, clustering);
  }

  /** Moves one dead centre to the point that is served worst. */
  #reseed(batch: Points, scaled: Points, { centres, labels }: Clustering): void {
    const dead = this.weights.findIndex((weight) => weight < DEAD_WEIGHT);
    if (dead < 0) return;
    let worst = 0;
    for (let i = 0; i < scaled.count; i++) {
      const distance = scaled.distance(i, centres, labels[i]);
      if (distance <= worst) continue;
      worst = distance;
      this.centres.row(dead).set(batch.row(i));
      this.weights[dead] = 1;
    }
  }
}
