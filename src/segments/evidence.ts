// What a namer needs to know of a segment's members, beyond their centre.
import { sum } from '../base/sum.js';
import type { Frame } from '../math/frame.js';
import { habitsOf } from './habits.js';
import { markUnknown } from './known-attributes.js';
import type { Namer, Position } from './names.js';
import { type Space, toPoint } from './space.js';

/** A sample, and the index of each row's segment. */
export interface Members {
  pool: Frame;
  labels: Int32Array;
}

/** A trait is said of a segment only if this share of its members have a value for it. */
const LEAST_KNOWN_SHARE = 0.5;

/** Where values are missing, `scaled` compares those who have one with all others who have. */
function amongKnown(positions: Position[], space: Space, { pool, labels }: Members): Position[] {
  const { marked } = markUnknown(pool.select(space.features));
  const scaled = positions.map((position) => ({ ...position.scaled }));
  for (const [column, feature] of space.features.entries()) {
    const place = marked.columns.indexOf(feature);
    const [sizes, counts, sums] = [0, 0, 0].map(() => positions.map(() => 0));
    for (const [i, label] of labels.entries()) {
      const value = place < 0 ? Number.NaN : marked.values[i * marked.width + place];
      sizes[label]++;
      if (Number.isNaN(value)) continue;
      counts[label]++;
      sums[label] += toPoint(space, value, column);
    }
    if (sum(counts) === labels.length) continue;
    const mean = sum(sums) / sum(counts);
    for (const [i, count] of counts.entries()) {
      const isKnown = count > LEAST_KNOWN_SHARE * sizes[i];
      scaled[i][feature] = isKnown ? (sums[i] / count - mean) / space.deviations[column] : 0;
    }
  }
  return positions.map((position, i) => ({ ...position, scaled: scaled[i] }));
}

export function withEvidence(
  { evidence }: Namer,
  positions: Position[],
  space: Space,
  members: Members,
): Position[] {
  if (evidence === 'known values') return amongKnown(positions, space, members);
  if (evidence !== 'habits') return positions;
  const habits = habitsOf(members.pool, members.labels, positions.length);
  return positions.map((position, i) => ({ ...position, habits: habits[i] }));
}
