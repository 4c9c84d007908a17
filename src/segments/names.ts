import type { Habits } from './habits.js';

/** Where a segment's centre lies, by feature. */
export interface Position {
  /** After the transform, before scaling. */
  centre: Record<string, number>;
  /** In standard deviations from the population's mean. */
  scaled: Record<string, number>;
  weight: number;
  habits?: Habits;
}

export interface Namer {
  /** Every name that it can give, unless it makes them from the data. */
  vocabulary?: readonly string[];
  /** What it must know of the members, beyond their centre. */
  evidence?: 'habits' | 'known values';
  /** How well these segments are told apart by their names. It helps to choose k. */
  distinctiveness?(all: readonly Position[]): number;
  /** Segments are listed from the highest rank down. */
  rank(position: Position): number;
  /** The best name first, then any that are true within `slack` standard deviations of the position. */
  candidates(position: Position, all: readonly Position[], slack: number): string[];
}

/** In standard deviations: how far a centre may stray before its name stops being true. */
const SLACK = 0.15;

export interface Tolerance {
  /** A centre may stray this many times as far as usual. */
  leeway?: number;
  /** While segments form, namesakes come and go, so one that is left alone keeps its contrast. */
  isProvisional?: boolean;
}

/** How to say that a segment has less, or more, of a feature than its namesake. */
const CONTRASTS: Record<string, [less: string, more: string]> = {
  recencyDays: ['more recent', 'less recent'],
  frequency: ['fewer orders', 'more orders'],
  monetary: ['lower spend', 'higher spend'],
  items: ['fewer items', 'more items'],
  durationSeconds: ['shorter', 'longer'],
  views: ['fewer views', 'more views'],
  favorites: ['fewer favorites', 'more favorites'],
  carts: ['fewer carts', 'more carts'],
  purchases: ['fewer purchases', 'more purchases'],
  behaviorCount: ['fewer steps', 'more steps'],
  lines: ['fewer lines', 'more lines'],
};

const hasStem = (name: string | undefined, stem: string): boolean =>
  name === stem || Boolean(name?.startsWith(`${stem} (`));

/** Whether a name, less its contrast, is true within so many times the usual slack. */
export const isTrueOf = (
  namer: Namer,
  name: string,
  position: Position,
  all: readonly Position[],
  leeway: number,
): boolean => namer.candidates(position, all, leeway * SLACK).some((stem) => hasStem(name, stem));

/** What sets a position apart from another; the largest first. */
function contrasts(position: Position, other: Position): string[] {
  return Object.entries(position.scaled)
    .map(([feature, value]) => ({ feature, gap: value - other.scaled[feature] }))
    .filter(({ gap }) => gap !== 0)
    .sort((a, b) => Math.abs(b.gap) - Math.abs(a.gap))
    .map(({ feature, gap }) => wordsFor(feature)[gap > 0 ? 1 : 0]);
}

/** All that is not clearly false of a position, against the population. */
function roughContrasts({ scaled }: Position): string[] {
  return Object.entries(scaled).flatMap(([feature, value]) =>
    Math.abs(value) <= 2 * SLACK ? wordsFor(feature) : wordsFor(feature)[value > 0 ? 1 : 0],
  );
}

function wordsFor(feature: string): [less: string, more: string] {
  if (Object.hasOwn(CONTRASTS, feature)) return CONTRASTS[feature];
  const level = feature.split('=')[1];
  return level ? [`less ${level}`, `more ${level}`] : [`lower ${feature}`, `higher ${feature}`];
}

/**
 * A unique name for each position. One that has a name keeps it for as long as it is true. Of
 * namesakes, the largest has the plain name and the others say how they differ from it.
 */
export function nameSegments(
  namer: Namer,
  positions: readonly Position[],
  previous: readonly string[] = [],
  { leeway = 1, isProvisional = false }: Tolerance = {},
): string[] {
  const stems = positions.map((position, i) => {
    const candidates = namer.candidates(position, positions, leeway * SLACK);
    return candidates.find((stem) => hasStem(previous[i], stem)) ?? candidates[0];
  });
  const names: string[] = [];
  for (const stem of new Set(stems)) {
    const namesakes = [...stems.keys()]
      .filter((i) => stems[i] === stem)
      .sort((a, b) => positions[b].weight - positions[a].weight);
    const plain = namesakes.find((i) => previous[i] === stem) ?? namesakes[0];
    const isStillTrue = (contrast: string): boolean => previous[plain] === `${stem} (${contrast})`;
    const keepsContrast =
      isProvisional && namesakes.length === 1 && roughContrasts(positions[plain]).some(isStillTrue);
    names[plain] = keepsContrast ? previous[plain] : stem;
    const choicesOf = (i: number): string[] =>
      [...contrasts(positions[i], positions[plain]), ...namesakes.map((_, n) => n + 2)].map(
        (contrast) => `${stem} (${contrast})`,
      );
    for (const i of namesakes) if (choicesOf(i).includes(previous[i])) names[i] ??= previous[i];
    for (const i of namesakes)
      names[i] ??= choicesOf(i).find((name) => !names.includes(name)) ?? stem;
  }
  return names;
}

/** The indexes of the positions, from the highest rank down. */
export function rankOrder(namer: Namer, positions: readonly Position[]): number[] {
  return [...positions.keys()].sort((a, b) => namer.rank(positions[b]) - namer.rank(positions[a]));
}
