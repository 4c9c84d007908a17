// Which of the present segments each cluster of a fresh fit carries on.
import { matchClusters } from '../../math/clustering/match-clusters.js';
import type { Frame } from '../../math/frame.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { Clusters } from '../clusters.js';
import { groupingOf, renamed } from './describe-clusters.js';

/** For each fresh cluster, the index of a present segment, or -1. */
function heirsOf(present: Clusters, fresh: Clusters, pool: Frame, given?: number[]): number[] {
  const [before, after] = [present, fresh].map((each) => groupingOf(each, pool).labels);
  const open = given ?? fresh.segments.map(() => -1);
  return matchClusters(before, after, present.segments.length, open);
}

/**
 * Each cluster takes the id of the segment that it shares most members with, and its name if that
 * is true of it. Clusters that are left over get ids from `nextId`.
 */
export function succeed(
  { namer }: Segmentation,
  present: Clusters,
  fresh: Clusters,
  pool: Frame,
  nextId = 0,
): Clusters {
  let id = nextId;
  const segments = heirsOf(present, fresh, pool).map((from, i) => {
    const before = present.segments[from] ?? { id: id++, name: '' };
    return { ...fresh.segments[i], id: before.id, name: before.name };
  });
  return renamed(namer, { ...fresh, segments }, pool);
}

/**
 * The fresh fit under exactly the present ids and names, in their order. A name goes to the cluster
 * that it is true of, since a promotion is configured by it. The rest go by shared members.
 */
export function refitAs(
  segmentation: Segmentation,
  present: Clusters,
  fresh: Clusters,
  pool: Frame,
): Clusters {
  const byName = succeed(segmentation, present, fresh, pool).segments.map(({ name }) =>
    present.segments.findIndex((each) => each.name === name),
  );
  const heirs = heirsOf(present, fresh, pool, byName);
  const segments = present.segments.map(({ id, name }, i) => ({
    ...fresh.segments[heirs.indexOf(i)],
    id,
    name,
  }));
  return { ...fresh, segments };
}
