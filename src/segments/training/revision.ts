// A model can be in force under another definition than a first fit would now have: a built-in
// segmentation has been revised, or customers have gained attributes. It goes on learning under its
// own definition, so that nobody moves unasked, and a fit under the present one is proposed.
import type { Frame } from '../../math/frame.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { Clusters } from '../clusters.js';
import { leastKnownOf, markUnknown } from '../known-attributes.js';

/** Another number of known attributes is worth a new fit if it admits or drops this share. */
const LEAST_CHANGE = 0.02;

/** The definition of a first fit to this sample. */
export function definitionFor(segmentation: Segmentation, sample: Frame): Segmentation {
  if (segmentation.leastKnown === 0) return segmentation;
  return { ...segmentation, leastKnown: leastKnownOf(markUnknown(sample).counts) };
}

const isUnscaled = ({ spans }: Clusters): boolean => spans.every((span) => span === 1);

/** The definition that a model was learned under. */
export function definitionOf(segmentation: Segmentation, clusters: Clusters): Segmentation {
  const { scale, unfitted } = segmentation;
  return {
    ...segmentation,
    leastKnown: clusters.leastKnown ?? 0,
    unfitted: unfitted.filter((column) => !clusters.features.includes(column)),
    scale: scale === 'mixed' && isUnscaled(clusters) ? 'none' : scale,
  };
}

export const haveSameDefinition = (a: Clusters, b: Clusters): boolean =>
  (a.leastKnown ?? 0) === (b.leastKnown ?? 0) &&
  isUnscaled(a) === isUnscaled(b) &&
  a.features.join() === b.features.join();

/** What a first fit would do otherwise than this model does, as a sentence. */
export function revisionOf(
  segmentation: Segmentation,
  clusters: Clusters,
  sample: Frame,
): string | undefined {
  const own = definitionOf(segmentation, clusters);
  const dropped = segmentation.unfitted.filter((column) => !own.unfitted.includes(column));
  if (dropped.length > 0)
    return `A new fit would leave out ${dropped.join(' and ')}, so that units of measure decide no segment.`;
  if (own.scale !== segmentation.scale)
    return 'A new fit would find segments by what their members buy more of than others do.';
  if (segmentation.leastKnown === 0) return undefined;
  const { counts } = markUnknown(sample);
  const least = leastKnownOf(counts);
  const changed = counts.filter((count) => count >= least !== count >= own.leastKnown);
  return changed.length >= LEAST_CHANGE * counts.length
    ? `A new fit would give a segment only to customers with at least ${least} known attributes.`
    : undefined;
}
