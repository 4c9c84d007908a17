import type { Random } from '../../base/random.js';
import { Points } from '../points.js';

/** Learns classes numbered from 0, and returns a function that predicts one. */
export type Classifier = (
  points: Points,
  labels: Int32Array,
  classes: number,
  random: Random,
) => (row: Float64Array) => number;

export function oneHot(labels: Int32Array, classes: number): Points {
  const values = new Float64Array(labels.length * classes);
  for (const [i, label] of labels.entries()) values[i * classes + label] = 1;
  return new Points(classes, values);
}

export function indexOfMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let i = 1; i < values.length; i++) if (values[i] > values[best]) best = i;
  return best;
}
