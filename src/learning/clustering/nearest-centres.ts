// Which centre is nearest cannot be foretold, and a branch that the processor guesses wrong costs
// more than a distance does. So the nearest is chosen by arithmetic, and not by `if`.
import type { Points } from '../points.js';

/** As many centres of three columns as fit in the processor's registers. */
const FEW = 5;

/** Fills `labels`, and returns the inertia. Of centres that are equally near, the first is taken. */
export function nearestCentres(points: Points, centres: Points, labels: Int32Array): number {
  if (points.width !== 3) return ofAnyWidth(points, centres, labels);
  return (centres.count <= FEW ? ofFewCentres : ofThreeColumns)(points, centres, labels);
}

function ofAnyWidth(points: Points, centres: Points, labels: Int32Array): number {
  const distances = new Float64Array(centres.count);
  let inertia = 0;
  for (let i = 0; i < points.count; i++) {
    let best = 0;
    for (let centre = 0; centre < centres.count; centre++) {
      const distance = points.distance(i, centres, centre);
      distances[centre] = distance;
      best += (centre - best) & (0 - Number(distance < distances[best]));
    }
    labels[i] = best;
    inertia += distances[best];
  }
  return inertia;
}

/** As `rfm` and `persona` have. */
function ofThreeColumns({ values, count }: Points, centres: Points, labels: Int32Array): number {
  const { values: others, count: k } = centres;
  const distances = new Float64Array(k);
  const x0 = +others[0];
  const y0 = +others[1];
  const z0 = +others[2];
  let inertia = 0;
  for (let i = 0; i < count; i++) {
    const x = values[3 * i];
    const y = values[3 * i + 1];
    const z = values[3 * i + 2];
    let best = 0;
    distances[0] = (x - x0) * (x - x0) + (y - y0) * (y - y0) + (z - z0) * (z - z0);
    for (let centre = 1, at = 3; centre < k; centre++, at += 3) {
      const dx = x - others[at];
      const dy = y - others[at + 1];
      const dz = z - others[at + 2];
      const distance = dx * dx + dy * dy + dz * dz;
      distances[centre] = distance;
      best += (centre - best) & (0 - Number(distance < distances[best]));
    }
    labels[i] = best;
    inertia += distances[best];
  }
  return inertia;
}

/** A knock-out among centres of three columns. Those that are missing are infinitely far away. */
function ofFewCentres({ values, count }: Points, centres: Points, labels: Int32Array): number {
  const all = new Float64Array(3 * FEW).fill(Number.POSITIVE_INFINITY);
  all.set(centres.values.subarray(0, 3 * centres.count));
  const [ax, ay, az] = [+all[0], +all[1], +all[2]];
  const [bx, by, bz] = [+all[3], +all[4], +all[5]];
  const [cx, cy, cz] = [+all[6], +all[7], +all[8]];
  const [dx, dy, dz] = [+all[9], +all[10], +all[11]];
  const [ex, ey, ez] = [+all[12], +all[13], +all[14]];
  const distances = new Float64Array(FEW);
  let inertia = 0;
  for (let i = 0; i < count; i++) {
    const x = values[3 * i];
    const y = values[3 * i + 1];
    const z = values[3 * i + 2];
    distances[0] = squares(x - ax, y - ay, z - az);
    distances[1] = squares(x - bx, y - by, z - bz);
    distances[2] = squares(x - cx, y - cy, z - cz);
    distances[3] = squares(x - dx, y - dy, z - dz);
    distances[4] = squares(x - ex, y - ey, z - ez);
    const left = Number(distances[1] < distances[0]);
    const right = 2 + Number(distances[3] < distances[2]);
    const best = nearer(nearer(left, right, distances), 4, distances);
    labels[i] = best;
    inertia += distances[best];
  }
  return inertia;
}

const squares = (x: number, y: number, z: number): number => x * x + y * y + z * z;

const nearer = (held: number, rival: number, distances: Float64Array): number =>
  held + ((rival - held) & (0 - Number(distances[rival] < distances[held])));
