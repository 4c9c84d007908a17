import type { CustomerRow } from '../customers/customer.js';
import { endOf, HELD, hasEntered, type Membership, OUT, SKIPPED } from '../customers/membership.js';
import { toUnits } from '../events/decimal.js';
import type { Audience } from '../models/definitions/audience.js';
import type { Turn } from './membership.js';
import { obstacleOf } from './obstacles.js';
import {
  addFinished,
  addRunning,
  type Measurement,
  noMeasurement,
  sumMeasurements,
} from './results/measurement.js';

/**
 * The counts of customers who match an audience. Each customer is in one count, except that
 * `members` includes `heldOut`.
 */
const COUNTS = [
  'members',
  'heldOut',
  /** They already matched when the audience was added or changed. */
  'skipped',
  'optedOut',
  'coolingDown',
  'capped',
  /** They enter when the audience starts or is resumed. */
  'pending',
] as const;

export type AudienceCounts = Record<(typeof COUNTS)[number], number>;

/** What a sweep counted of one audience. */
export interface AudienceTally {
  /** The `version` of the audience that it counted. */
  version: string;
  counts: AudienceCounts;
  /** By the `measurement` of their trials. */
  measurements: Record<string, Measurement>;
}

/** Sizes by audience name. A run on files reports nothing else about its audiences. */
export type AudienceSizes = Record<string, Pick<AudienceCounts, 'members' | 'heldOut'>>;

export const noSizes = (audiences: readonly Audience[]): AudienceSizes =>
  Object.fromEntries(audiences.map(({ name }) => [name, { members: 0, heldOut: 0 }]));

export const noTally = (version = ''): AudienceTally => ({
  version,
  counts: Object.fromEntries(COUNTS.map((name) => [name, 0])) as AudienceCounts,
  measurements: {},
});

export function sumCounts(tallies: readonly AudienceTally[]): AudienceCounts {
  const sum = noTally().counts;
  for (const { counts } of tallies) for (const name of COUNTS) sum[name] += counts[name];
  return sum;
}

export const measurementIn = (tallies: readonly AudienceTally[], key: string): Measurement =>
  sumMeasurements(tallies.flatMap(({ measurements }) => measurements[key] ?? []));

/** The sum has no `version` unless all of the tallies have the same one. */
export function sumTallies(tallies: readonly AudienceTally[]): AudienceTally {
  const [{ version }] = tallies;
  const keys = new Set(tallies.flatMap(({ measurements }) => Object.keys(measurements)));
  return {
    version: tallies.every((each) => each.version === version) ? version : '',
    counts: sumCounts(tallies),
    measurements: Object.fromEntries([...keys].map((key) => [key, measurementIn(tallies, key)])),
  };
}

function countOf(
  audience: Audience,
  own: Membership,
  customer: CustomerRow,
  turn: Turn,
): keyof AudienceCounts | undefined {
  if (hasEntered(own)) return 'members';
  const kind = obstacleOf(audience, customer, turn.contact, turn)?.kind;
  if (kind === 'optedOut') return kind;
  if (own.state === SKIPPED) return 'skipped';
  if (kind === 'ended') return undefined;
  return kind === 'coolingDown' || kind === 'capped' ? kind : 'pending';
}

/** Counts the members and the trials of each audience, during one sweep. */
export class AudienceStats {
  readonly tallies: Record<string, AudienceTally>;
  readonly #byName: Map<string, Audience>;

  constructor(audiences: readonly Audience[]) {
    this.tallies = Object.fromEntries(
      audiences.map(({ name, version }) => [name, noTally(version)]),
    );
    this.#byName = new Map(audiences.map((each) => [each.name, each]));
  }

  add(customer: CustomerRow, turn: Turn): void {
    for (const own of customer.memberships) {
      const audience = this.#byName.get(own.audience);
      if (!audience) continue;
      const { counts, measurements } = this.tallies[own.audience];
      const count = own.state !== OUT && countOf(audience, own, customer, turn);
      if (count) counts[count]++;
      if (own.state === HELD) counts.heldOut++;
      for (const trial of own.trials) {
        measurements[trial.measurement] ??= noMeasurement();
        const measurement = measurements[trial.measurement];
        const { isControl, offer, segment, day } = trial;
        const entry = { isControl, offer, segment, day, expected: toUnits(trial.expected) };
        if (endOf(trial) > turn.watermark) addRunning(measurement, entry);
        else addFinished(measurement, entry, toUnits(trial.spent), trial.lines > 0);
      }
    }
  }
}
