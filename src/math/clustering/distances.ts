// Squared distances from many points to one. Labelling, seeding and silhouettes spend their time
// here, so the widths of `value` and `rfm` have loops of their own that keep that one in registers.
import type { Points } from '../points.js';

/** From the points `start` up to `end`, to a row of `other`, into the start of `distances`. */
export function distancesTo(
  points: Points,
  start: number,
  end: number,
  other: Points,
  index: number,
  distances: Float64Array,
): void {
  const { width, values } = points;
  const count = end - start;
  const at = index * width;
  if (width === 2) {
    const x = other.values[at];
    const y = other.values[at + 1];
    for (let i = 0, from = 2 * start; i < count; i++, from += 2) {
      const dx = values[from] - x;
      const dy = values[from + 1] - y;
      distances[i] = dx * dx + dy * dy;
    }
  } else if (width === 3) {
    const x = other.values[at];
    const y = other.values[at + 1];
    const z = other.values[at + 2];
    for (let i = 0, from = 3 * start; i < count; i++, from += 3) {
      const dx = values[from] - x;
      const dy = values[from + 1] - y;
      const dz = values[from + 2] - z;
      distances[i] = dx * dx + dy * dy + dz * dz;
    }
  } else {
    for (let i = 0; i < count; i++) distances[i] = points.distance(start + i, other, index);
  }
}
