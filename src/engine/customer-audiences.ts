// One customer's status in each audience, for a support agent or a till.
import { listedIn } from '../audiences/membership.js';
import { type Now, type Obstacle, obstacleOf } from '../audiences/obstacles.js';
import { consentOf } from '../customers/consent.js';
import type { CustomerRow } from '../customers/customer.js';
import {
  hasEntered,
  type Membership,
  membershipIn,
  OUT,
  SKIPPED,
} from '../customers/membership.js';
import { formatDay, formatTime } from '../events/calendar.js';
import type { Audience, Offer } from '../models/definitions/audience.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Partition } from './partition.js';

export const STATUSES = ['member', 'heldOut', 'coolingDown', 'capped', 'optedOut'] as const;

export interface AudienceStanding {
  status: (typeof STATUSES)[number];
  /**
   * The time of the entry. For `coolingDown` and `capped`, that of the entry that began the wait.
   */
  since: string | null;
  offer: string | null;
  reason: string;
}

export interface CustomerAudiences {
  audiences: Record<string, AudienceStanding>;
  /**
   * The audiences that the customer matches but has not entered, for example because of a pause.
   */
  notEntered: Record<string, { reason: string }>;
}

/** `offer` and `data` are null for an entry that came with no offer. */
export interface HeldOffer {
  audience: string;
  offer: string | null;
  data: Offer['data'] | null;
}

const timeOf = (time: number | null | undefined): string | null => (time ? formatTime(time) : null);

function reasonOf(
  { kind, until = 0 }: Obstacle,
  audience: Audience,
  customer: CustomerRow,
  { calendar }: Settings,
): string {
  const day = formatDay(calendar.dayOf(until));
  switch (kind) {
    case 'optedOut':
      return consentOf(customer) === false
        ? 'They have declined marketing.'
        : 'They have not agreed to marketing, and consent is required.';
    case 'coolingDown':
      return `They entered this audience recently, and can enter it again on ${day}.`;
    case 'capped':
      return `They entered an audience recently, and can enter another on ${day}.`;
    case 'paused':
      return 'The audience is paused.';
    case 'notStarted':
      return `The audience starts on ${formatDay(audience.firstDay)}.`;
    case 'ended':
      return `The audience ended on ${formatDay(audience.lastDay)}.`;
  }
}

function statusOf(
  audience: Audience,
  own: Membership,
  customer: CustomerRow,
  settings: Settings,
  now: Now,
): AudienceStanding | { reason: string } {
  const since = timeOf(own.enteredAt);
  if (listedIn(audience, customer, settings.contact, now))
    return {
      status: 'member',
      since,
      offer: own.offer,
      reason: `They match ${audience.when.text}`,
    };
  const obstacle = obstacleOf(audience, customer, settings.contact, now);
  const isBarred = obstacle?.kind === 'optedOut' || obstacle?.kind === 'ended';
  if (hasEntered(own) && !isBarred)
    return {
      status: 'heldOut',
      since,
      offer: null,
      reason: 'They match, but chance put them in the control group.',
    };
  if (own.state === SKIPPED && !isBarred)
    return { reason: 'They already matched when the audience was added or changed.' };
  if (!obstacle) return { reason: 'They match, and are about to enter.' };
  const reason = reasonOf(obstacle, audience, customer, settings);
  const status = STATUSES.find((each) => each === obstacle.kind);
  return status ? { status, since: timeOf(obstacle.since), offer: null, reason } : { reason };
}

export function audiencesOf(
  customer: CustomerRow,
  partition: Partition,
  wallTime: number,
): CustomerAudiences {
  const now = partition.audiences.nowOf(partition.now(wallTime));
  const found: CustomerAudiences = { audiences: {}, notEntered: {} };
  for (const audience of partition.audiences.all) {
    const own = membershipIn(customer.memberships, audience.name);
    if (!own || own.state === OUT) continue;
    const result = statusOf(audience, own, customer, partition.settings, now);
    if ('status' in result) found.audiences[audience.name] = result;
    else found.notEntered[audience.name] = result;
  }
  return found;
}

/**
 * The customer's offer in an audience, or undefined if they are not listed in it. `data` is null if
 * the offer has since been withdrawn.
 */
export function offerIn(
  audience: Audience,
  customer: CustomerRow,
  { contact }: Settings,
  now: Now,
): Omit<HeldOffer, 'audience'> | undefined {
  const own = listedIn(audience, customer, contact, now);
  const data = audience.offers.find(({ name }) => name === own?.offer)?.data ?? null;
  return own && { offer: own.offer, data };
}

/** What a till may hand out now, the highest priority first. */
export function offersOf(
  customer: CustomerRow,
  partition: Partition,
  wallTime: number,
): HeldOffer[] {
  const now = partition.audiences.nowOf(partition.now(wallTime));
  return partition.audiences.all.flatMap((audience) => {
    const held = offerIn(audience, customer, partition.settings, now);
    const isWithdrawn = held?.offer !== null && held?.data === null;
    return held && !isWithdrawn ? { audience: audience.name, ...held } : [];
  });
}
