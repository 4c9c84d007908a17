import { Points } from '../math/points.js';
import { scale } from '../math/running-scaler.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import { type Members, withEvidence } from './evidence.js';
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
  members: Members,
  firstId = 0,
): Clusters {
  const positions = positionsOf(space, found);
  const names = nameSegments(namer, withEvidence(namer, positions, space, members));
  const segments = rankOrder(namer, positions).map((i, order) =>
    segmentAt(found, i, firstId + order, names[i]),
  );
  return { ...space, signature, segments, cuts: null };
}

/** Moves each segment to the centre of the same index. It keeps its id and its name. */
export function moveClusters(from: Clusters, space: Space, to: Centres): Clusters {
  const segments = from.segments.map(({ id, name }, i) => segmentAt(to, i, id, name));
  return { ...space, signature: from.signature, segments, cuts: null };
}

export function withNames<Named extends Clusters>(clusters: Named, names: string[]): Named {
  const segments = clusters.segments.map((each, i) => ({ ...each, name: names[i] }));
  return { ...clusters, segments };
}

/** Whether both have the same ids, under the same names. */
export function haveSameNames(a: Clusters, b: Clusters): boolean {
  return (
    a.segments.length === b.segments.length &&
    a.segments.every(({ id, name }) => b.segments.some((to) => to.id === id && to.name === name))
  );
}

export function segmentAt(
  { centres, weights }: Centres,
  index: number,
  id: number,
  name: string,
): Segment {
  return { id, name, centre: Array.from(centres.row(index)), weight: weights[index] };
}
