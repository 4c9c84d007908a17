import { isIndicator } from '../math/frame.js';
import type { Assigner } from './assigner.js';
import { sumTallies, type Tally } from './tally.js';

/** In each feature's own unit. A feature that no member has a value for is left out. */
type Means = Record<string, number>;

export interface SegmentProfile {
  id: number;
  name: string;
  size: number;
  customers: number;
  /** Null where the members' revenue is not above 0 in all. */
  revenueShare: number | null;
  means: Means;
  description: string;
}

export interface Profiles {
  /** Of all who are in a segment. */
  population: { size: number; revenue: number; means: Means };
  segments: SegmentProfile[];
}

/** `toLocaleString` makes a format anew at each call, which costs far more than using it. */
let formats: Record<'large' | 'small', Intl.NumberFormat> | undefined;

export function formatNumber(value: number): string {
  formats ??= {
    large: new Intl.NumberFormat('en', { maximumFractionDigits: 0 }),
    small: new Intl.NumberFormat('en', { maximumSignificantDigits: 3 }),
  };
  return (Math.abs(value) >= 100 ? formats.large : formats.small).format(value);
}

const percent = (share: number): string =>
  `${(100 * share).toFixed(Math.abs(share) < 0.1 ? 1 : 0)}%`;

function meansOf(features: readonly string[], { sums, counts }: Tally): Means {
  return Object.fromEntries(
    features.flatMap((name, i) => (counts[i] > 0 ? [[name, sums[i] / counts[i]]] : [])),
  );
}

/** The features in which a segment differs most from the population, against how much segments do. */
function standOuts(
  own: Means,
  all: readonly { size: number; means: Means }[],
  overall: Means,
  spreads?: Means,
): string[] {
  const gaps = Object.keys(own).map((feature) => {
    const between = Math.max(
      ...all.map(({ means }) => Math.abs((means[feature] ?? overall[feature]) - overall[feature])),
    );
    return {
      feature,
      gap: Math.abs(spreads?.[feature] ?? (own[feature] - overall[feature]) / (between || 1)),
    };
  });
  return gaps
    .filter(({ gap }) => gap > 0.1)
    .sort((a, b) => b.gap - a.gap)
    .slice(0, 2)
    .map(({ feature }) => {
      const show = isIndicator(feature) ? percent : formatNumber;
      return `${feature} ${show(own[feature])} against ${show(overall[feature])}`;
    });
}

/** `gaps` says, for each segment, how many standard deviations each feature is from the mean. */
export function profilesOf(
  assigner: Assigner,
  tallies: readonly Tally[],
  members: string,
  gaps?: Means[],
): Profiles {
  const { features } = assigner;
  const whole = sumTallies(tallies, features.length);
  const population = { size: whole.size, revenue: whole.revenue, means: meansOf(features, whole) };
  const counted = assigner.segments.map(({ id, name }) => {
    const tally = sumTallies(
      tallies.filter((each) => each.id === id),
      features.length,
    );
    const revenueShare = whole.revenue > 0 ? tally.revenue / whole.revenue : null;
    return {
      id,
      name,
      size: tally.size,
      customers: tally.customers,
      revenueShare,
      means: meansOf(features, tally),
    };
  });
  const segments = counted.map((segment, i) => {
    const { size, revenueShare, means } = segment;
    const revenue = revenueShare === null ? '' : ` and ${percent(revenueShare)} of revenue`;
    const traits = standOuts(means, counted, population.means, gaps?.[i]).join(', ');
    const description = `${percent(size / whole.size)} of ${members}${revenue}; ${traits ? `mean ${traits}` : 'close to the average'}.`;
    return { ...segment, description: size > 0 ? description : 'No members.' };
  });
  return { population, segments };
}
