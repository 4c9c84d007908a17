import { sum } from '../base/sum.js';
import type { Namer, Position } from './names.js';

/** The mean of the features, recency apart. */
export function worthOf({ scaled }: Position): number {
  const { recencyDays: _, ...others } = scaled;
  return sum(Object.values(others)) / (Object.keys(others).length || 1);
}

/** By the deepest step that most of a segment's journeys took. */
export const journeyNamer: Namer = {
  vocabulary: ['Purchasing', 'Hesitating', 'Collecting', 'Viewing', 'Hibernating'],
  rank: ({ centre }) => centre.behaviorCount + 100 * centre.bought,
  candidates({ centre }) {
    if (centre.bought >= 0.5) return ['Purchasing'];
    if (Math.max(centre.carts, centre.favorites) >= 0.5) {
      return [centre.carts >= centre.favorites ? 'Hesitating' : 'Collecting'];
    }
    return [centre.views >= 1.75 ? 'Viewing' : 'Hibernating'];
  },
};

/**
 * By rank, with `names` from the lowest up. With another number of segments the two ends keep
 * their names, and those between share the rest.
 */
export function rankNamer(names: readonly string[], rank: Namer['rank'] = worthOf): Namer {
  const nameAt = (place: number, count: number): string => {
    if (place === 0 || place === count - 1) return names[place === 0 ? 0 : names.length - 1];
    const inner = names.length > 2 ? names.slice(1, -1) : ['Between'];
    return inner[Math.floor(((place - 0.5) * inner.length) / (count - 2))];
  };
  return {
    vocabulary: names.length > 2 ? names : [...names, 'Between'],
    rank,
    candidates(position, all, slack) {
      const ranked = all.toSorted((a, b) => rank(a) - rank(b));
      // Two segments of nearly the same rank do not swap names each time they pass each other.
      const near = ranked.filter((other) => Math.abs(rank(other) - rank(position)) < slack / 3);
      return [position, ...near].map((each) => nameAt(ranked.indexOf(each), all.length));
    },
  };
}

/** A feature this far from the population's mean is worth a mention. */
const NOTABLE = 0.3;

function traitOf(feature: string, scaled: number): string {
  if (!feature.includes('=')) return `${scaled > 0 ? 'high' : 'low'} ${feature}`;
  return feature.replace('=', scaled > 0 ? ' ' : ' not ');
}

/** "City Rome" leaves no need for "city not Oslo". */
function withoutEchoes(traits: [string, number][]): [string, number][] {
  const variableOf = (feature: string): string => feature.split('=')[0];
  const held = new Set(
    traits.filter(([, value]) => value >= NOTABLE).map(([feature]) => variableOf(feature)),
  );
  return traits.filter(([feature, value]) => value > 0 || !held.has(variableOf(feature)));
}

/** By the two features in which a segment stands out most: `High income, low children`. */
export const traitNamer: Namer = {
  evidence: 'known values',
  rank: worthOf,
  candidates({ scaled }, _all, slack) {
    const strongest = Object.entries(scaled).sort(([, a], [, b]) => Math.abs(b) - Math.abs(a));
    const traitsAbove = (least: number): string[] =>
      withoutEchoes(strongest)
        .filter(([, value]) => Math.abs(value) >= least)
        .map(([feature, value]) => traitOf(feature, value));
    const phrase = (traits: string[]): string =>
      traits.join(', ').replace(/^./, (first) => first.toUpperCase()) || 'Typical';
    const stillTrue = traitsAbove(NOTABLE - slack);
    const pairs = stillTrue.flatMap((first) =>
      stillTrue.map((second) => [...new Set([first, second])]),
    );
    const isPlain = traitsAbove(NOTABLE + slack).length === 0;
    return [traitsAbove(NOTABLE).slice(0, 2), ...pairs, ...(isPlain ? [[]] : [])].map(phrase);
  },
};
