// Lloyd's iteration (1982), with the bounds of Hamerly, "Making k-means Even Faster" (2010): a point
// is looked at again only once the centres have moved enough that its nearest might have changed.
// The loops are plain because every refit and every choice of k spends its time here.
//
//   const centres = lloyd(points, start, 1e-4);
import { Points } from '../points.js';

const MAX_ITERATIONS = 300;

class Iteration {
  readonly centres: Points;
  readonly #labels: Int32Array;
  /** At least the distance to a point's own centre, and at most that to any other. */
  readonly #upper: Float64Array;
  readonly #lower: Float64Array;
  readonly #sums: Float64Array;
  readonly #sizes: Float64Array;
  /** By centre: its last move, the longest of the others', and half the distance to the nearest other. */
  readonly #moves: Float64Array;
  readonly #others: Float64Array;
  readonly #halfways: Float64Array;
  readonly #doubtful: Int32Array;

  constructor(
    private readonly points: Points,
    private readonly weights: Float64Array,
    start: Points,
  ) {
    this.centres = new Points(start.width, start.values.slice());
    this.#labels = new Int32Array(points.count).fill(-1);
    this.#upper = new Float64Array(points.count);
    this.#lower = new Float64Array(points.count);
    this.#sums = new Float64Array(start.values.length);
    this.#sizes = new Float64Array(start.count);
    this.#moves = new Float64Array(start.count);
    this.#others = new Float64Array(start.count);
    this.#halfways = new Float64Array(start.count);
    this.#doubtful = new Int32Array(points.count);
  }

  /** Returns the inertia. */
  assignAll(): number {
    let inertia = 0;
    for (let i = 0; i < this.points.count; i++) inertia += this.weights[i] * this.#assign(i);
    return inertia;
  }

  /** Moves each centre to its mean. Returns by how much that lowers the inertia. */
  move(): number {
    const { width, values } = this.centres;
    let gain = 0;
    for (let centre = 0; centre < this.centres.count; centre++) {
      const size = this.#sizes[centre];
      let moved = 0;
      for (let at = centre * width; size > 0 && at < (centre + 1) * width; at++) {
        const mean = this.#sums[at] / size;
        moved += (mean - values[at]) ** 2;
        values[at] = mean;
      }
      this.#moves[centre] = Math.sqrt(moved);
      gain += size * moved;
    }
    return gain;
  }

  reassign(): void {
    const [labels, upper, lower] = [this.#labels, this.#upper, this.#lower];
    const [moves, others, halfways] = [this.#moves, this.#others, this.#halfways];
    const { centres } = this;
    for (let centre = 0; centre < centres.count; centre++) {
      let [furthest, nearest] = [0, Number.POSITIVE_INFINITY];
      for (let other = 0; other < centres.count; other++) {
        if (other === centre) continue;
        furthest = Math.max(furthest, moves[other]);
        nearest = Math.min(nearest, centres.distance(centre, centres, other));
      }
      others[centre] = furthest;
      halfways[centre] = Math.sqrt(nearest) / 2;
    }
    // The doubtful points are listed first, with no branch for the processor to guess wrong.
    const doubtful = this.#doubtful;
    let count = 0;
    for (let i = 0; i < labels.length; i++) {
      const label = labels[i];
      const own = upper[i] + moves[label];
      const other = lower[i] - others[label];
      upper[i] = own;
      lower[i] = other;
      doubtful[count] = i;
      count += Number(own > other) & Number(own > halfways[label]);
    }
    for (let at = 0; at < count; at++) this.#assign(doubtful[at]);
  }

  #assign(i: number): number {
    const { width, values } = this.points;
    const centres = this.centres.values;
    let best = 0;
    let least = Number.POSITIVE_INFINITY;
    let second = Number.POSITIVE_INFINITY;
    for (let centre = 0, at = 0; at < centres.length; centre++) {
      let distance = 0;
      for (let from = i * width, end = at + width; at < end; at++, from++) {
        const difference = values[from] - centres[at];
        distance += difference * difference;
      }
      if (distance < least) {
        second = least;
        least = distance;
        best = centre;
      } else if (distance < second) second = distance;
    }
    this.#upper[i] = Math.sqrt(least);
    this.#lower[i] = Math.sqrt(second);
    const held = this.#labels[i];
    if (held !== best) {
      if (held >= 0) this.#count(i, held, -this.weights[i]);
      this.#count(i, best, this.weights[i]);
      this.#labels[i] = best;
    }
    return least;
  }

  #count(i: number, centre: number, weight: number): void {
    const { width, values } = this.points;
    this.#sizes[centre] += weight;
    for (let column = 0; column < width; column++)
      this.#sums[centre * width + column] += weight * values[i * width + column];
  }
}

/** The centres, once a step lowers the inertia by no more than the share `leastGain`. */
export function lloyd(
  points: Points,
  start: Points,
  leastGain: number,
  weights: Float64Array = new Float64Array(points.count).fill(1),
): Points {
  const iteration = new Iteration(points, weights, start);
  // What points gain by changing centre is not taken off, so this errs on the high side.
  let inertia = iteration.assignAll();
  for (let i = 0; i < MAX_ITERATIONS; i++) {
    const gain = iteration.move();
    inertia -= gain;
    if (gain <= leastGain * inertia) break;
    iteration.reassign();
  }
  return iteration.centres;
}
