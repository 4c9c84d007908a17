// A small weighted summary of many points, on which the starts of k-means are tried. The points are
// cut into boxes, as in a k-d tree, and each box stands at the mean of its points. For any clustering
// that keeps the boxes whole, the inertia is then exact up to a constant. Bradley, Fayyad and Reina,
// "Scaling Clustering Algorithms to Large Databases" (1998), compress points in the same way.
//
//   const { points: means, weights } = cellsOf(points, 5, 200);
import { Points } from '../points.js';

/** Cutting goes on until the cells hide no more than this share of the inertia of k cells. */
const HIDDEN_INERTIA = 0.1;

export interface WeightedPoints {
  points: Points;
  weights: Float64Array;
}

interface Cell {
  /** Its part of the list of rows. */
  start: number;
  end: number;
  mean: number[];
  inertia: number;
  /** The column with most of that inertia. */
  widest: number;
}

function cellOf({ width, values }: Points, rows: Int32Array, start: number, end: number): Cell {
  const cell: Cell = { start, end, mean: [], inertia: 0, widest: 0 };
  for (let column = 0, most = 0; column < width; column++) {
    // Measured from the first value, equal values have an inertia of exactly 0.
    const origin = values[rows[start] * width + column];
    let sum = 0;
    let squares = 0;
    for (let i = start; i < end; i++) {
      const offset = values[rows[i] * width + column] - origin;
      sum += offset;
      squares += offset * offset;
    }
    const inertia = Math.max(0, squares - (sum * sum) / (end - start));
    cell.mean.push(origin + sum / (end - start));
    cell.inertia += inertia;
    if (inertia > most) cell.widest = column;
    most = Math.max(most, inertia);
  }
  return cell;
}

/** Moves the rows below the mean of the cell's widest column to the front. Returns where the others start. */
function partition({ width, values }: Points, rows: Int32Array, cell: Cell): number {
  const { start, end, widest } = cell;
  const border = cell.mean[widest];
  let middle = start;
  for (let i = start; i < end; i++) {
    const row = rows[i];
    rows[i] = rows[middle];
    rows[middle] = row;
    middle += Number(values[row * width + widest] < border);
  }
  return middle;
}

/** Cells that are fine enough for `k` clusters, and at least `fewest` if so many points differ. There must be a point. */
export function cellsOf(points: Points, k: number, fewest: number): WeightedPoints {
  const rows = new Int32Array(points.count);
  for (let i = 0; i < rows.length; i++) rows[i] = i;
  const cells = [cellOf(points, rows, 0, rows.length)];
  let enough = 0;
  for (;;) {
    const { length } = cells;
    let inertia = 0;
    for (const cell of cells) inertia += cell.inertia;
    // Between two rounds, inertia falls roughly as the power 2 ÷ width of the number of cells.
    if (length <= k) enough = HIDDEN_INERTIA * inertia * (length / k) ** (2 / points.width);
    if (
      !(inertia > 0 && inertia < Number.POSITIVE_INFINITY) ||
      (inertia <= enough && length >= fewest)
    )
      break;
    const least = (0.99 * inertia) / length;
    for (let i = 0; i < length; i++) {
      const cell = cells[i];
      if (cell.inertia < least) continue;
      const middle = partition(points, rows, cell);
      // Values that differ only in their last bit may all lie on one side of their mean.
      if (middle === cell.start || middle === cell.end) cell.inertia = 0;
      else {
        cells[i] = cellOf(points, rows, cell.start, middle);
        cells.push(cellOf(points, rows, middle, cell.end));
      }
    }
  }
  return {
    points: Points.of(
      points.width,
      cells.map(({ mean }) => mean),
    ),
    weights: Float64Array.from(cells, ({ start, end }) => end - start),
  };
}
