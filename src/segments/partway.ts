// Versions of a model that lie between the one in force and one that would move too many at once.
import type { Clusters } from './clusters.js';
import { admissionOf } from './space.js';

const HALVINGS = 6;

export const between = (from: readonly number[], to: readonly number[], part: number): number[] =>
  from.map((value, i) => value + part * (to[i] - value));

/** Centres and scaling go that part of the way. Principal components and the rules of admission have no halfway, and stay. */
export function partway(from: Clusters, to: Clusters, part: number): Clusters {
  return {
    ...to,
    ...admissionOf(from),
    axes: from.axes,
    explained: from.explained,
    fills: between(from.fills, to.fills, part),
    means: between(from.means, to.means, part),
    deviations: between(from.deviations, to.deviations, part),
    spans: between(from.spans, to.spans, part),
    segments: to.segments.map((segment, i) => ({
      ...segment,
      centre: between(from.segments[i].centre, segment.centre, part),
    })),
  };
}

/** The furthest of a line of versions, from part 0 to part 1, that is allowed. */
export function furthest(
  at: (part: number) => Clusters,
  isAllowed: (next: Clusters) => boolean,
): Clusters | undefined {
  let found: Clusters | undefined;
  for (let i = 0, part = 1; i <= HALVINGS && part <= 1; i++) {
    const next = at(part);
    const goesOn = isAllowed(next);
    if (goesOn) found = next;
    part += (goesOn ? 1 : -1) / 2 ** (i + 1);
  }
  return found;
}
