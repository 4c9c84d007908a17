import type { Points } from '../math/points.js';
import { fitElasticNet, type Penalty, predictLinear } from '../math/supervised/elastic-net.js';

const PROBE_ROWS = 100;
/** Less data must earn its place: its error has to be this share of the longer window's, or less. */
const CLEARLY_BETTER = 0.7;

/**
 * How many of the rows, which come newest first, to learn from. Each window is halved in turn and
 * tried on the newest rows, so that after a shift in the relation the rows before it are let go.
 */
export function windowOf(points: Points, targets: Float64Array, penalty: Penalty): number {
  const errorWith = (rows: number): number => {
    const model = fitElasticNet(
      points.slice(PROBE_ROWS, rows),
      targets.subarray(PROBE_ROWS, rows),
      penalty,
    );
    return targets
      .subarray(0, PROBE_ROWS)
      .reduce((sum, target, i) => sum + (target - predictLinear(model, points.row(i))) ** 2, 0);
  };
  let best = {
    rows: points.count,
    error: points.count >= 4 * PROBE_ROWS ? errorWith(points.count) : 0,
  };
  for (let rows = points.count >> 1; rows >= 2 * PROBE_ROWS; rows >>= 1) {
    const error = errorWith(rows);
    if (error < CLEARLY_BETTER * best.error) best = { rows, error };
  }
  return best.rows;
}
