// Whom a new version of a model would move, worked out on a sample. A sample holds no labels.
import type { Frame } from '../math/frame.js';
import type { Segmentation } from '../models/definitions/segmentation.js';
import { ClusterAssigner, HYSTERESIS } from './assigner.js';
import { type Clusters, centresOf } from './clusters.js';
import { groupsOf } from './scores.js';
import { embed, filledRows, spendGuardOf, toPoints } from './space.js';

/** For each row and segment, 1 if a member with that row would stay in that segment. */
function staysOf(clusters: Clusters, pool: Frame, subject: Segmentation['subject']): Uint8Array {
  const { segments } = clusters;
  const k = segments.length;
  const stays = new Uint8Array(pool.count * k);
  const unscaled = toPoints(clusters, pool);
  const points = embed(clusters, unscaled);
  const guard = spendGuardOf(clusters, segments);
  const centres = embed(clusters, centresOf(clusters));
  const hold = subject === 'journey' ? 1 : HYSTERESIS ** 2;
  const distances = new Float64Array(k);
  for (let i = 0; i < points.count; i++) {
    let least = Number.POSITIVE_INFINITY;
    const isClosed =
      guard && unscaled.values[i * unscaled.width + guard.column] <= 0 ? guard.isClosed : undefined;
    for (let to = 0; to < k; to++) {
      distances[to] = isClosed?.[to] ? Number.POSITIVE_INFINITY : points.distance(i, centres, to);
      least = Math.min(least, distances[to]);
    }
    for (let to = 0; to < k; to++) stays[i * k + to] = +(hold * distances[to] <= least);
  }
  return stays;
}

/** Scores have no hysteresis, so a member moves exactly if their group differs. */
function scoreMovesFrom(before: Clusters, pool: Frame): (after: Clusters) => number {
  const rows = filledRows(before, pool);
  const held = groupsOf(before.cuts ?? [], rows);
  return ({ cuts }) => {
    const groups = groupsOf(cuts ?? [], rows);
    let moved = 0;
    for (let i = 0; i < held.length; i++) moved += Number(groups[i] !== held[i]);
    return moved / pool.count;
  };
}

/**
 * Gives the largest share of the pool that a version with the same segments could move. Near a
 * border a member may hold either label, so they count if the new version takes away any of them.
 */
export function movesFrom(
  before: Clusters,
  pool: Frame,
  subject: Segmentation['subject'],
): (after: Clusters) => number {
  if (before.cuts) return scoreMovesFrom(before, pool);
  const k = before.segments.length;
  const held = staysOf(before, pool, subject);
  return (after) => {
    const kept = staysOf(after, pool, subject);
    let moved = 0;
    for (let row = 0; row < held.length; row += k) {
      let at = row;
      while (at < row + k && held[at] <= kept[at]) at++;
      if (at < row + k) moved++;
    }
    return moved / pool.count;
  };
}

const NO_SEGMENT = '(none)';

/** A segment of a new version, and how many of its members each present segment would give. */
export interface Inflow {
  name: string;
  size: number;
  from: Record<string, number>;
}

/** Who would go where, and how many would get another name or none, scaled up from the pool to `population`. */
export function inflowsOf(
  before: Clusters,
  after: Clusters,
  pool: Frame,
  population: number,
  subject: Segmentation['subject'],
): { segments: Inflow[]; moved: number } {
  const scaledUp = (rows: number): number => Math.round((rows * population) / pool.count);
  let dropped = 0;
  const present = new ClusterAssigner(before);
  const next = new ClusterAssigner(after);
  const counts = new Map(after.segments.map(({ name }) => [name, new Map<string, number>()]));
  const rowsBefore = pool.select(before.features);
  const rowsAfter = pool.select(after.features);
  for (let i = 0; i < pool.count; i++) {
    const held = present.assign(rowsBefore.row(i));
    const to = next.assign(rowsAfter.row(i), undefined, subject === 'journey' ? undefined : held);
    if (held && !to) dropped++;
    const sources = to && counts.get(to.name);
    const source = held?.name ?? NO_SEGMENT;
    sources?.set(source, (sources.get(source) ?? 0) + 1);
  }
  const segments = [...counts].map(([name, sources]) => {
    const from = [...sources]
      .map(([source, rows]) => [source, scaledUp(rows)] as const)
      .sort(([, a], [, b]) => b - a);
    const size = from.reduce((sum, [, members]) => sum + members, 0);
    return { name, size, from: Object.fromEntries(from) };
  });
  const stayed = ({ name, from }: Inflow): number => (Object.hasOwn(from, name) ? from[name] : 0);
  const moved = segments.reduce((sum, each) => sum + each.size - stayed(each), scaledUp(dropped));
  return { segments, moved };
}
