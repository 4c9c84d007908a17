import type { Detail, PageData } from '../report/page-data.js';
import { featureOf } from './features.js';
import { capitalise } from './format.js';

type Summary = PageData['overview']['segmentations'][string];

export type Segment = Summary['segments'][number] & { color: string };

export interface Segmentation {
  name: string;
  title: string;
  about: string;
  members: 'customers' | 'journeys';
  summary: Summary;
  detail: Detail;
  segments: Segment[];
}

const BUILT_IN = new Map<string, [title: string, about: string]>([
  ['rfm', ['RFM', 'By how lately, how often and how much customers buy.']],
  ['value', ['Value', 'By how much customers have bought.']],
  ['journey', ['Journey', 'A journey is all that one customer did with one item.']],
  ['persona', ['Persona', 'By what is in customers’ profiles.']],
  ['category', ['Category', 'By the product groups that the money goes to.']],
  ['promotion', ['Promotion', 'By how much is bought on promotion.']],
  ['scores', ['RFM scores', 'The classic groups, from scores of 1 to 5.']],
]);

/** The number of `--segment-N` colours in the style sheet. */
const PALETTE = 12;
const TRAITS = 3;
const RARE = 0.15;

export const NO_SEGMENT_COLOR = 'var(--none)';

/** The colour for a segment's index in its model. The index is stable, and so the colour is too. */
export function colorAt(place: number): string {
  return place < PALETTE ? `var(--segment-${place})` : `hsl(${(place * 137.5) % 360} 45% 55%)`;
}

/**
 * Caches the first order shown, so that two segments of nearly equal value do not keep swapping.
 */
const orders = new Map<string, number[]>();

/**
 * Sorts learned customer segments by spend per member. Other segmentations keep their own order.
 */
function inOrder(name: string, segments: Segment[], { method, subject }: Detail): Segment[] {
  if (method !== 'k-means' || subject !== 'customer') return segments;
  const worth = ({ revenueShare, size }: Segment): number => (revenueShare ?? 0) / (size || 1);
  const key = JSON.stringify([name, segments.map((segment) => segment.name)]);
  const order =
    orders.get(key) ?? [...segments.keys()].sort((a, b) => worth(segments[b]) - worth(segments[a]));
  orders.set(key, order);
  return order.map((place) => segments[place]);
}

export const titleOf = (name: string): string => BUILT_IN.get(name)?.[0] ?? name;

export function segmentationsOf({ overview, details, files }: PageData): Segmentation[] {
  // A service has a model a moment before it has counted the members.
  const isCounted = ({ population }: Summary): boolean => files !== null || population.size > 0;
  return Object.entries(overview.segmentations)
    .filter(([name, summary]) => Object.hasOwn(details, name) && isCounted(summary))
    .map(([name, summary]) => {
      const detail = details[name];
      const labels = detail.features.slice(0, 4).map((each) => featureOf(each.name).label);
      const more = detail.features.length > labels.length ? ' and more' : '';
      return {
        name,
        title: titleOf(name),
        about: BUILT_IN.get(name)?.[1] ?? (labels.length ? `By ${labels.join(', ')}${more}.` : ''),
        members: detail.subject === 'journey' ? 'journeys' : 'customers',
        summary,
        detail,
        segments: inOrder(
          name,
          summary.segments.map((each, place) => ({ ...each, color: colorAt(place) })),
          detail,
        ),
      };
    });
}

/** How far a segment's mean lies from everyone's, in standard deviations. */
export function gapOf({ summary }: Segmentation, { means }: Segment, of: Detail['features'][0]) {
  const gap = (means[of.name] - summary.population.means[of.name]) / of.deviation;
  return Number.isFinite(gap) ? gap : 0;
}

/** The average member, by the features in which the segment stands out most. */
export function traitsOf(segmentation: Segmentation, segment: Segment): string[] {
  if (segment.size === 0) return ['No members now'];
  const known = segmentation.detail.features.filter(
    ({ name, deviation }) => deviation > 0 && name in segment.means,
  );
  const strength = (of: (typeof known)[0]): number => {
    const gap = gapOf(segmentation, segment, of);
    // Rank a low value of a rare behaviour last, because what members do says more than what they
    // do not.
    return gap < 0 && Math.abs(segment.means[of.name]) < RARE ? 0 : Math.abs(gap);
  };
  const traits =
    known.length > TRAITS
      ? known.toSorted((a, b) => strength(b) - strength(a)).slice(0, TRAITS)
      : known;
  return traits.map(({ name, isFlag }, i) => {
    const { label, phrase } = featureOf(name, isFlag);
    const text = phrase(segment.means[name]);
    // Do not capitalise an attribute's name, which is the user's own spelling.
    return i === 0 && label !== name ? capitalise(text) : text;
  });
}
