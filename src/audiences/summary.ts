import { formatDay } from '../events/calendar.js';
import { roundPrediction } from '../forecast/spend-forecast.js';
import type { Audience } from '../models/definitions/audience.js';
import type { UnknownName } from '../models/definitions/unknown-names.js';
import { type Lift, liftOf, type Sums } from './lift.js';
import { type AudienceTally, noTally, sumTallies } from './tally.js';

/** How one audience's webhook is doing. The first two count customers. */
export interface Delivery {
  waiting: number;
  givenUp: number;
  /** How long the oldest of those that wait has done so. */
  oldestSeconds: number;
  /** Why the last request failed; null if it did not. */
  failure: string | null;
}

/** What one partition knows of one audience. */
export interface AudienceStatus {
  tally: AudienceTally;
  /** Its members at the last sweep of each day, oldest first. */
  sizes: [day: number, members: number][];
  delivery?: Delivery;
  waitingFor?: readonly UnknownName[];
}

interface Group {
  customers: number;
  buyers: number;
  spend: number;
}

export interface AudienceSummary extends Pick<AudienceTally, 'members' | 'heldOut' | 'measuring'> {
  /** These two are of those whose `measureDays` are over. */
  treated: Group;
  control: Group;
  /** Null while it is too early to tell, and with nobody held out. */
  lift: Lift | null;
  when: string;
  /** While this is not empty, the audience takes nobody in. */
  waitingFor: UnknownName[];
  holdout: number;
  measureDays: number;
  sizes: { day: string; members: number }[];
  /** Null without a webhook. */
  delivery: Delivery | null;
}

export interface Audiences {
  audiences: Record<string, AudienceSummary>;
}

/** How many customers a condition would match. */
export interface Preview {
  customers: number;
  matches: number;
  /** Whether `matches` is scaled up from a sample. */
  isEstimate: boolean;
  /** The customers with text where a number or a flag is needed, and one such text. Absent if there are none. */
  notCompared?: { count: number; example: string };
}

const groupOf = ({ customers, buyers, y }: Sums): Group => ({
  customers,
  buyers,
  spend: roundPrediction(y),
});

/** A partition that was not swept on some day still had the members of the day before. */
function sumSizes(parts: readonly AudienceStatus['sizes'][]): AudienceSummary['sizes'] {
  const days = [...new Set(parts.flat().map(([day]) => day))].sort((a, b) => a - b);
  return days.map((day) => ({
    day: formatDay(day),
    members: parts.reduce((sum, part) => sum + (part.findLast(([on]) => on <= day)?.[1] ?? 0), 0),
  }));
}

export function sumDeliveries(parts: readonly Delivery[]): Delivery {
  return {
    waiting: parts.reduce((sum, { waiting }) => sum + waiting, 0),
    givenUp: parts.reduce((sum, { givenUp }) => sum + givenUp, 0),
    oldestSeconds: Math.max(0, ...parts.map(({ oldestSeconds }) => oldestSeconds)),
    failure: parts.find(({ failure }) => failure !== null)?.failure ?? null,
  };
}

/** Adds up what the partitions know. */
export function summariseAudiences(
  audiences: readonly Audience[],
  partitions: readonly Record<string, AudienceStatus>[],
): Audiences {
  const summarise = ({ name, when, holdout, measureDays, webhook }: Audience): AudienceSummary => {
    const parts = partitions.map((each) => each[name] ?? { tally: noTally(), sizes: [] });
    const { treated, control, ...counts } = sumTallies(parts.map(({ tally }) => tally));
    const lift = liftOf(treated, control);
    return {
      ...counts,
      treated: groupOf(treated),
      control: groupOf(control),
      lift: lift && {
        spendPerCustomer: roundPrediction(lift.spendPerCustomer),
        low: roundPrediction(lift.low),
        high: roundPrediction(lift.high),
      },
      when: when.text,
      waitingFor: [...(parts.find(({ waitingFor }) => waitingFor?.length)?.waitingFor ?? [])],
      holdout,
      measureDays,
      sizes: sumSizes(parts.map(({ sizes }) => sizes)),
      delivery: webhook ? sumDeliveries(parts.flatMap(({ delivery }) => delivery ?? [])) : null,
    };
  };
  return { audiences: Object.fromEntries(audiences.map((each) => [each.name, summarise(each)])) };
}
