import { Points } from '../../learning/points.js';
import { scale } from '../../learning/running-scaler.js';
import type { Segmentation } from '../definitions/segmentation.js';
import { nameSegments, type Position, rankOrder } from './names.js';
import type { Space } from './space.js';

export interface Segment {
  id: number;
  name: string;
  /** With gaps filled and logs taken, but not scaled. */
  centre: number[];
  /** How many recent points stand behind the centre. */
  weight: number;
}

/** All that is needed to label by a segmentation. */
export interface Clusters extends Space {
  /** That of the segmentation that they were learned for. */
  signature: string;
  segments: Segment[];
  /** For RFM scores, the four quintile borders of each feature. These then decide the segment. */
  cuts: number[][] | null;
}

export interface Centres {
  centres: Points;
  weights: readonly number[];
}

export function centresOf({ features, segments }: Clusters): Points {
  return Points.of(
    features.length,
    segments.map(({ centre }) => centre),
  );
}

export function positionsOf(space: Space, { centres, weights }: Centres): Position[] {
  const scaled = scale(centres, space);
  const byFeature = (row: Float64Array): Record<string, number> =>
    Object.fromEntries(space.features.map((feature, column) => [feature, row[column]]));
  return weights.map((weight, i) => ({
    centre: byFeature(centres.row(i)),
    scaled: byFeature(scaled.row(i)),
    weight,
  }));
}

/** Names fresh centres, and gives them ids from `firstId` in the order of their rank. */
export function newClusters(
  { namer, signature }: Segmentation,
  space: Space,
  found: Centres,
  firstId = 0,
): Clusters {
  const positions = positionsOf(space, found);
  const names = nameSegments(namer, positions);
  const segments = rankOrder(namer, positions).map((i, order) =>
    segmentAt(found, i, firstId + order, names[i]),
  );
  return { ...space, signature, segments, cuts: null };
}

/** Moves each segment to the centre of the same index, keeping its id and, if true, its name. */
export function moveClusters(
  { namer, signature }: Segmentation,
  from: Clusters,
  space: Space,
  to: Centres,
): Clusters {
  const names = nameSegments(
    namer,
    positionsOf(space, to),
    from.segments.map(({ name }) => name),
  );
  const segments = from.segments.map(({ id }, i) => segmentAt(to, i, id, names[i]));
  return { ...space, signature, segments, cuts: null };
}

export function segmentAt(
  { centres, weights }: Centres,
  index: number,
  id: number,
  name: string,
): Segment {
  return { id, name, centre: Array.from(centres.row(index)), weight: weights[index] };
}
