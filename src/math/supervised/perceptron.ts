// A multi-layer perceptron: one hidden layer of rectified units and a softmax, on standardised
// inputs, trained by Adam (Kingma and Ba, 2015) with a step that falls to 0.
//
//   const predict = perceptron(points, labels, 5, random);

import type { Random } from '../../base/random.js';
import { Points } from '../points.js';
import { scale, scalingOf } from '../running-scaler.js';
import { type Classifier, indexOfMax } from './classifier.js';

const HIDDEN = 32;
const STEPS = 3_000;
const BATCH = 32;
const RATE = 0.02;

/** A dense layer. Each output has its input weights and then a bias. */
class Layer {
  readonly output: Float64Array;
  readonly #weights: Float64Array;
  readonly #gradient: Float64Array;
  readonly #mean: Float64Array;
  readonly #square: Float64Array;

  constructor(inputs: number, outputs: number, random: Random) {
    const length = outputs * (inputs + 1);
    this.output = new Float64Array(outputs);
    this.#weights = Float64Array.from(
      { length },
      () => (2 * random() - 1) * Math.sqrt(6 / (inputs + outputs)),
    );
    this.#gradient = new Float64Array(length);
    this.#mean = new Float64Array(length);
    this.#square = new Float64Array(length);
  }

  forward(input: Float64Array, floor: number): Float64Array {
    const weights = this.#weights;
    for (let out = 0, at = 0; out < this.output.length; out++) {
      let sum = 0;
      for (let i = 0; i < input.length; i++) sum += weights[at++] * input[i];
      this.output[out] = Math.max(floor, sum + weights[at++]);
    }
    return this.output;
  }

  /** Adds to the gradient, and passes the error back to the inputs that were active. */
  backward(input: Float64Array, error: Float64Array, inputError?: Float64Array): void {
    const weights = this.#weights;
    const gradient = this.#gradient;
    for (let out = 0, at = 0; out < error.length; out++) {
      for (let i = 0; i < input.length; i++, at++) {
        gradient[at] += error[out] * input[i];
        if (inputError && input[i] > 0) inputError[i] += error[out] * weights[at];
      }
      gradient[at++] += error[out];
    }
  }

  step(number: number): void {
    const rate =
      (RATE * (1 - number / STEPS) * Math.sqrt(1 - 0.999 ** number)) / (1 - 0.9 ** number);
    for (const [at, gradient] of this.#gradient.entries()) {
      this.#mean[at] += 0.1 * (gradient - this.#mean[at]);
      this.#square[at] += 0.001 * (gradient * gradient - this.#square[at]);
      this.#weights[at] -= (rate * this.#mean[at]) / (Math.sqrt(this.#square[at]) + 1e-8);
    }
    this.#gradient.fill(0);
  }
}

export const perceptron: Classifier = (points, labels, classes, random) => {
  const scaling = scalingOf(points);
  const scaled = scale(points, scaling);
  const hidden = new Layer(points.width, HIDDEN, random);
  const last = new Layer(HIDDEN, classes, random);
  const logitsOf = (row: Float64Array): Float64Array =>
    last.forward(hidden.forward(row, 0), Number.NEGATIVE_INFINITY);
  const error = new Float64Array(classes);
  const hiddenError = new Float64Array(HIDDEN);
  for (let step = 1; step <= STEPS; step++) {
    for (let left = BATCH; left > 0; left--) {
      const index = Math.floor(random() * points.count);
      const row = scaled.row(index);
      const logits = logitsOf(row);
      const top = logits[indexOfMax(logits)];
      let total = 0;
      for (let i = 0; i < classes; i++) {
        error[i] = Math.exp(logits[i] - top);
        total += error[i];
      }
      for (let i = 0; i < classes; i++) error[i] = error[i] / total - (i === labels[index] ? 1 : 0);
      last.backward(hidden.output, error, hiddenError.fill(0));
      hidden.backward(row, hiddenError);
    }
    hidden.step(step);
    last.step(step);
  }
  return (row) => indexOfMax(logitsOf(scale(new Points(row.length, row), scaling).values));
};
