// The rules by which one customer enters and leaves one audience.
import type { Audience } from '../models/definitions/audience.js';
import { ANNOUNCED, HELD, type Membership, membershipIn, OUT, QUIET } from '../state/membership.js';
import { drawOf, isHeldOut } from './hold-out.js';
import type { Prospect } from './prospect.js';
import { isTrialOf, startTrial } from './trial.js';

/** As it is published. */
export interface AudienceChange {
  id: string;
  audience: string;
  customerId: string;
  change: 'entered' | 'left';
  time: string;
}

export type Announce = (
  audience: string,
  customerId: string,
  change: AudienceChange['change'],
) => void;

export interface Turn {
  time: number;
  day: number;
  announce: Announce;
}

/** Announces the end of an entry that was announced, so that the two always alternate. */
export function moveTo(
  state: number,
  own: Membership,
  customerId: string,
  announce: Announce,
): void {
  if (own.state === ANNOUNCED) announce(own.audience, customerId, 'left');
  own.state = state;
}

/**
 * Brings a membership up to date, and returns whether it has changed. With `isQuiet`, someone who
 * matches is taken to have done so before there was such an audience.
 */
export function updateMembership(
  audience: Audience,
  prospect: Prospect,
  turn: Turn,
  isQuiet: boolean,
): boolean {
  const { id, memberships } = prospect.customer;
  const { name } = audience;
  const matches = prospect.matches(audience);
  let own = membershipIn(memberships, name);
  if (!matches) {
    if (!own || own.state === OUT) return false;
    moveTo(OUT, own, id, turn.announce);
    if (own.enteredAt === null) memberships.splice(memberships.indexOf(own), 1);
    return true;
  }
  if (!own) {
    own = { audience: name, state: OUT, draw: drawOf(name, id), enteredAt: null, trial: null };
    memberships.push(own);
  }
  const before = own.state;
  const isHeld = isHeldOut(audience, own.draw);
  // The share that is held out may have changed, or a merge may have brought another draw.
  if (before === ANNOUNCED && isHeld) moveTo(HELD, own, id, turn.announce);
  else if (before === HELD && !isHeld) own.state = QUIET;
  if (own.state !== OUT && !(own.state === QUIET && audience.entersExisting))
    return own.state !== before;

  const mayEnterAt = (own.enteredAt ?? Number.NEGATIVE_INFINITY) + audience.cooldownMs;
  if (audience.cooldownMs > 0 && turn.time < mayEnterAt) prospect.changesAt(mayEnterAt);
  else if (isQuiet) own.state = QUIET;
  else enter(audience, own, prospect, turn, isHeld);
  return own.state !== before;
}

function enter(
  audience: Audience,
  own: Membership,
  prospect: Prospect,
  turn: Turn,
  isHeld: boolean,
): void {
  own.state = isHeld ? HELD : ANNOUNCED;
  own.enteredAt = turn.time;
  if (!isTrialOf(audience, own.trial))
    own.trial = startTrial(audience, turn, isHeld, prospect.expectedSpendIn(audience.measureDays));
  if (!isHeld) turn.announce(audience.name, prospect.customer.id, 'entered');
}

/** Whether someone is a member who may be listed. */
export function isListed(audience: Audience, memberships: readonly Membership[]): boolean {
  const own = membershipIn(memberships, audience.name);
  return own !== undefined && own.state !== OUT && !isHeldOut(audience, own.draw);
}
