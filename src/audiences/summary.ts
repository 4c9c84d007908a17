import { formatDay } from '../events/calendar.js';
import type { Audience } from '../models/definitions/audience.js';
import type { UnknownName } from '../models/definitions/unknown-names.js';
import { designOf, type StoredCounts, type StoredDesign, sumSizes } from './counts-rows.js';
import { type Delivery, sumDeliveries } from './outbox/delivery.js';
import type { Result } from './results/result.js';
import { resultOf } from './results/result-of.js';
import { type AudienceCounts, measurementIn, sumCounts } from './tally.js';

/** What one partition knows of one audience. */
export interface AudienceStatus extends StoredCounts {
  /** The stream clock's day. */
  today: number;
  /** Whether a sweep has applied the audience's present settings to every customer. */
  isApplied: boolean;
  /** The partition's own `version` of the audience. */
  version: string;
  waitingFor: readonly UnknownName[];
  delivery?: Delivery;
}

export const AUDIENCE_STATES = ['running', 'scheduled', 'paused', 'ended'] as const;

/** The result of a measurement that a change of the audience has closed to new entries. */
export interface EarlierResult
  extends Result,
    Pick<StoredDesign, 'when' | 'holdout' | 'measureDays'> {}

/** The inherited `Result` is that of the current measurement. */
export interface AudienceSummary extends AudienceCounts, Result {
  source: 'config' | 'saved';
  state: (typeof AUDIENCE_STATES)[number];
  /** Why a saved audience no longer fits the config, and so is paused. */
  problem: string | null;
  /** False until the counts and the member list reflect the current settings. */
  isApplied: boolean;
  when: string;
  /** Nobody enters the audience until this is empty. */
  waitingFor: UnknownName[];
  holdout: number;
  measureDays: number;
  /** The segmentation by which `segments` is broken down. */
  reportBy: string | null;
  /** Newest first. */
  earlier: EarlierResult[];
  sizes: { day: string; members: number }[];
  /** Null if the audience has no destination. */
  delivery: Delivery | null;
}

export interface Audiences {
  audiences: Record<string, AudienceSummary>;
}

function stateOf(
  { firstDay, lastDay, isPaused }: Audience,
  today: number,
): AudienceSummary['state'] {
  if (today > lastDay) return 'ended';
  if (isPaused) return 'paused';
  return today < firstDay ? 'scheduled' : 'running';
}

/** Whether every partition has the audience as given, and has applied it to all of its customers. */
export const isAppliedIn = (
  partitions: readonly Record<string, AudienceStatus>[],
  { name, version }: Audience,
): boolean => partitions.every((each) => each[name]?.isApplied && each[name].version === version);

function summarise(
  audience: Audience,
  partitions: readonly Record<string, AudienceStatus>[],
  margin: number | undefined,
): AudienceSummary {
  const parts = partitions.flatMap((each) => each[audience.name] ?? []);
  const tallies = parts.map(({ tally }) => tally);
  const today = Math.max(0, ...parts.map((part) => part.today));
  const state = stateOf(audience, today);
  const measure = (design: StoredDesign, isOpen: boolean): Result =>
    resultOf(measurementIn(tallies, design.measurement), design, { margin, today, isOpen });
  const designs = new Map(
    parts.flatMap((part) => part.designs).map((each) => [each.measurement, each]),
  );
  designs.delete(audience.measurement);
  const earlier = [...designs.values()].reverse().map((design) => {
    const { when, holdout, measureDays } = design;
    return { when, holdout, measureDays, ...measure(design, false) };
  });
  const deliveries = parts.flatMap(({ delivery }) => delivery ?? []);
  return {
    ...sumCounts(tallies),
    ...measure(designOf(audience), state === 'running' || state === 'scheduled'),
    source: audience.revision === null ? 'config' : 'saved',
    state,
    problem: audience.problem ?? null,
    isApplied: isAppliedIn(partitions, audience),
    when: audience.when.text,
    waitingFor: [...(parts.find(({ waitingFor }) => waitingFor.length > 0)?.waitingFor ?? [])],
    holdout: audience.holdout,
    measureDays: audience.measureDays,
    reportBy: audience.reportBy ?? null,
    earlier: earlier.filter(({ firstEntry }) => firstEntry !== null),
    sizes: sumSizes(parts.map(({ sizes }) => sizes)).map(([day, members]) => ({
      day: formatDay(day),
      members,
    })),
    delivery: deliveries.length > 0 ? sumDeliveries(deliveries) : null,
  };
}

/** Adds up what the partitions know. */
export const summariseAudiences = (
  audiences: readonly Audience[],
  partitions: readonly Record<string, AudienceStatus>[],
  margin: number | undefined,
): Audiences => ({
  audiences: Object.fromEntries(
    audiences.map((each) => [each.name, summarise(each, partitions, margin)]),
  ),
});
