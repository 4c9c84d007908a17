// Names a segment by the category that it buys more of than other customers do. A category that is
// half of everybody's spend tells no segment from another.
import { sumOf } from '../base/sum.js';
import type { Namer, Position } from './names.js';

/** A lift is the segment's share of spend ÷ that of all other customers. */
const [NOTABLE_LIFT, STRONG_LIFT] = [1.5, 2];
/** A large segment has a lift in whatever the specialists neglect, so it must exceed the whole shop's share too. */
const ABOVE_SHOP = 1.25;
const LEAST_SHARE = 0.02;
const MOSTLY = 0.5;
/** Keeps the lift finite for a category that nobody else buys. */
const TRACE = 0.001;
/** A smaller share of the members is too few for a campaign. */
const LEAST_SIZE = 0.02;

interface Preference {
  category: string;
  share: number;
  lift: number;
}

const shareIn = (segments: readonly Position[], column: string): number =>
  sumOf(segments, ({ weight, centre }) => weight * centre[column]) /
  (sumOf(segments, ({ weight }) => weight) || 1);

/** The strongest first, by share × log lift, so that a trifle with a high lift does not lead. */
function preferencesOf(position: Position, all: readonly Position[], ease = 1): Preference[] {
  const others = all.filter((each) => each !== position);
  const strength = ({ share, lift }: Preference): number => share * Math.log(lift);
  return Object.entries(position.centre)
    .filter(([, share]) => share * ease >= LEAST_SHARE)
    .filter(
      ([column, share]) => share * ease >= Math.min(MOSTLY, ABOVE_SHOP * shareIn(all, column)),
    )
    .map(([column, share]) => ({
      category: column.slice(column.indexOf('=') + 1),
      share,
      lift: share / (TRACE + shareIn(others, column)),
    }))
    .sort((a, b) => strength(b) - strength(a));
}

export const categoryNamer: Namer = {
  rank: ({ weight }) => weight,
  candidates(position, all, slack) {
    const namesAt = (ease: number): string[] => {
      const names = preferencesOf(position, all, ease)
        .filter(({ lift }) => lift * ease >= NOTABLE_LIFT)
        .map(({ category, share, lift }) => {
          const isMostly = share * ease >= MOSTLY && lift * ease >= STRONG_LIFT;
          return `${isMostly ? 'Mostly' : 'More'} ${category}`;
        });
      return names.length > 0 ? names : ['Typical'];
    };
    return [1, 1 + slack / 1.5, 1 / (1 + slack / 1.5)].flatMap(namesAt);
  },
  /** Each segment with a category of its own counts for it, and each other one against it. */
  distinctiveness(all) {
    const members = sumOf(all, ({ weight }) => weight);
    const leading = all
      .filter(({ weight }) => weight >= LEAST_SIZE * members)
      .flatMap((each) => preferencesOf(each, all).find(({ lift }) => lift >= STRONG_LIFT) ?? []);
    return 2 * new Set(leading.map(({ category }) => category)).size - all.length;
  },
};
