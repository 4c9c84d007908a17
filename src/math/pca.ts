// Principal components: the directions in which points vary most (Pearson, 1901).
//
//   const { axes, explained } = principalComponents(scaled, 3);
import { requireNow } from '../base/require-now.js';
import type { Points } from './points.js';
import { scalingOf } from './running-scaler.js';

export interface Components {
  /** Unit vectors, the strongest first. */
  axes: number[][];
  /** Each one's share of the variance. */
  explained: number[];
}

export function principalComponents(points: Points, count: number): Components {
  const { width, values } = points;
  const { means } = scalingOf(points);
  const scatter = Array.from({ length: width }, () => new Array<number>(width).fill(0));
  for (let at = 0; at < values.length; at += width) {
    for (let a = 0; a < width; a++) {
      const away = values[at + a] - means[a];
      for (let b = 0; b < width; b++) scatter[a][b] += away * (values[at + b] - means[b]);
    }
  }
  const { EigenvalueDecomposition } = requireNow<typeof import('ml-matrix')>('ml-matrix');
  const eigen = new EigenvalueDecomposition(scatter, { assumeSymmetric: true });
  const variances = eigen.realEigenvalues;
  const total = variances.reduce((sum, variance) => sum + variance, 0);
  const strongest = [...variances.keys()]
    .sort((a, b) => variances[b] - variances[a])
    .slice(0, count);
  return {
    axes: strongest.map((index) => eigen.eigenvectorMatrix.getColumn(index)),
    explained: strongest.map((index) => (total > 0 ? Math.max(0, variances[index]) / total : 0)),
  };
}
