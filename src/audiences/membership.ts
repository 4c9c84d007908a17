// The rules by which one customer enters and leaves one audience. Entering is the only way to be listed,
// announced or measured, so those three always cover the same customers.
import type { CustomerRow } from '../customers/customer.js';
import {
  ANNOUNCED,
  HELD,
  hasEntered,
  type Membership,
  membershipIn,
  newMembership,
  OUT,
  SKIPPED,
  WAITING,
} from '../customers/membership.js';
import type { Audience, Contact } from '../models/definitions/audience.js';
import type { AudienceChange } from './change.js';
import { drawOf, isHeldOut, offerOf } from './hold-out.js';
import { barOf, type Now, obstacleOf } from './obstacles.js';
import type { Prospect } from './prospect.js';
import { isTrialOf, runningTrialOf, startTrial } from './trial.js';

/**
 * The context for membership updates at one moment: the stream clock, the watermark and its day,
 * and the callback that announces changes.
 */
export interface Turn extends Now {
  time: number;
  day: number;
  isDated: boolean;
  wallTime: number;
  contact: Contact;
  announce(
    customer: CustomerRow,
    membership: Membership,
    change: AudienceChange['change'],
    cause?: AudienceChange['cause'],
  ): void;
}

/**
 * What an update does with a customer who newly matches.
 * - `open`: they enter.
 * - `settling`: they are skipped, because the audience is new or changed, or history made them
 *   match. A customer who was already waiting can still enter.
 * - `silent`: they are skipped, and waiting customers do not enter either.
 */
export type Mode = 'open' | 'settling' | 'silent';

/**
 * Sets a membership's state. Leaving `ANNOUNCED` announces an exit, so that entries and exits
 * always alternate.
 */
export function moveTo(
  state: number,
  own: Membership,
  customer: CustomerRow,
  turn: Turn,
  cause?: AudienceChange['cause'],
): void {
  if (own.state === ANNOUNCED) turn.announce(customer, own, 'left', cause);
  own.state = state;
}

/** After a change of `holdout`, a customer stays in the control group until they have been measured. */
const isControl = (audience: Audience, own: Membership, { watermark }: Now): boolean =>
  isHeldOut(audience, own.draw) || runningTrialOf(own, watermark)?.isControl === true;

/**
 * Brings a membership up to date, and returns whether it has changed. `admits` says whether the data
 * that the condition reads has arrived.
 */
export function updateMembership(
  audience: Audience,
  prospect: Prospect,
  turn: Turn,
  mode: Mode,
  admits: (audience: Audience, isEntry: boolean) => boolean,
): boolean {
  const { customer } = prospect;
  const { id, memberships } = customer;
  const { name } = audience;
  let own = membershipIn(memberships, name);
  const before = own?.state ?? OUT;
  if (!prospect.matches(audience)) {
    if (!own || before === OUT) return false;
    moveTo(OUT, own, customer, turn);
    if (own.enteredAt === null) memberships.splice(memberships.indexOf(own), 1);
    return true;
  }
  if (before === OUT && !admits(audience, false)) return false;
  own ??= memberships[memberships.push(newMembership(name, OUT, drawOf(name, id))) - 1];
  if (before === OUT) own.state = mode === 'open' ? WAITING : SKIPPED;
  else if (hasEntered(own)) review(audience, own, customer, turn);
  if (own.state === SKIPPED && audience.entersExisting) own.state = WAITING;
  if (own.state === WAITING && mode !== 'silent') {
    const obstacle = obstacleOf(audience, customer, turn.contact, turn);
    if (obstacle?.until !== undefined) prospect.changesAt(obstacle.until);
    if (!obstacle && admits(audience, true)) {
      enter(audience, own, prospect, turn);
      return true;
    }
  }
  return own.state !== before;
}

/**
 * Re-checks a member who still matches. They may have opted out, the audience may have ended,
 * `holdout` may have changed, or a merge may have changed their draw.
 */
function review(audience: Audience, own: Membership, customer: CustomerRow, turn: Turn): void {
  const bar = barOf(audience, customer, turn.contact, turn);
  if (bar) moveTo(WAITING, own, customer, turn, bar);
  else if (isControl(audience, own, turn)) moveTo(HELD, own, customer, turn, 'heldOut');
  else if (own.state === HELD) own.state = SKIPPED;
}

function enter(audience: Audience, own: Membership, prospect: Prospect, turn: Turn): void {
  const { customer } = prospect;
  const isHeld = isControl(audience, own, turn);
  // A customer keeps the offer that they are measured with, even if a merge has changed their id.
  const measured = own.trials.find((trial) => isTrialOf(audience, trial))?.offer;
  own.state = isHeld ? HELD : ANNOUNCED;
  own.enteredAt = turn.time;
  own.entries = 1 + (own.entries || customer.droppedEntries);
  own.offer = isHeld ? null : (measured ?? offerOf(audience, customer.id));
  own.sentTo = (!isHeld && audience.sendTo.join()) || null;
  startTrial(audience, own, prospect, turn.time, isHeld);
  if (!isHeld) turn.announce(customer, own, 'entered');
}

/**
 * The customer's membership, if they may be listed and given their offer now. It re-checks consent,
 * dates and the hold-out, and so is right even before a sweep has ended the membership.
 */
export function listedIn(
  audience: Audience,
  customer: CustomerRow,
  contact: Contact,
  now: Now,
): Membership | undefined {
  const own = membershipIn(customer.memberships, audience.name);
  if (own?.state !== ANNOUNCED || isControl(audience, own, now)) return undefined;
  return barOf(audience, customer, contact, now) ? undefined : own;
}
