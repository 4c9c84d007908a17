import { endOf, type Membership, membershipIn, OUT } from '../customers/membership.js';
import { toUnits } from '../events/decimal.js';
import type { Audience } from '../models/definitions/audience.js';
import { isHeldOut } from './hold-out.js';
import { addOutcome, addSums, noSums, type Sums } from './lift.js';
import { isTrialOf } from './trial.js';

/** What a sweep counted of one audience. */
export interface AudienceTally {
  /** Those held out among them. */
  members: number;
  heldOut: number;
  /** Those who have entered, and whose `measureDays` are not yet over. */
  measuring: number;
  treated: Sums;
  control: Sums;
}

/** By name. All that a run on files can say of its audiences. */
export type AudienceSizes = Record<string, Pick<AudienceTally, 'members' | 'heldOut'>>;

export const noSizes = (audiences: readonly Audience[]): AudienceSizes =>
  Object.fromEntries(audiences.map(({ name }) => [name, { members: 0, heldOut: 0 }]));

export const noTally = (): AudienceTally => ({
  members: 0,
  heldOut: 0,
  measuring: 0,
  treated: noSums(),
  control: noSums(),
});

export function sumTallies(tallies: readonly AudienceTally[]): AudienceTally {
  const sum = noTally();
  for (const { members, heldOut, measuring, treated, control } of tallies) {
    sum.members += members;
    sum.heldOut += heldOut;
    sum.measuring += measuring;
    addSums(sum.treated, treated);
    addSums(sum.control, control);
  }
  return sum;
}

/** Counts the members and the finished trials of each audience, during one sweep. */
export class AudienceStats {
  readonly tallies: Record<string, AudienceTally>;

  constructor(private readonly audiences: readonly Audience[]) {
    this.tallies = Object.fromEntries(audiences.map(({ name }) => [name, noTally()]));
  }

  add(memberships: readonly Membership[], now: number): void {
    if (memberships.length === 0) return;
    for (const audience of this.audiences) {
      const own = membershipIn(memberships, audience.name);
      if (!own) continue;
      const tally = this.tallies[audience.name];
      const { state, draw, trial } = own;
      if (state !== OUT) tally.members++;
      if (state !== OUT && isHeldOut(audience, draw)) tally.heldOut++;
      if (!isTrialOf(audience, trial)) continue;
      const group = trial.isControl ? tally.control : tally.treated;
      if (endOf(trial) > now) tally.measuring++;
      else addOutcome(group, toUnits(trial.expected), toUnits(trial.spent), trial.lines > 0);
    }
  }
}
