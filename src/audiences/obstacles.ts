// What keeps a matching customer out of an audience. No obstacle depends on who is held out, so the
// control and treated groups are selected in the same way, and the lift is unbiased.
import { consentOf } from '../customers/consent.js';
import type { CustomerRow } from '../customers/customer.js';
import { membershipIn } from '../customers/membership.js';
import type { Audience, Contact } from '../models/definitions/audience.js';

export interface Obstacle {
  kind: 'optedOut' | 'ended' | 'paused' | 'notStarted' | 'coolingDown' | 'capped';
  /**
   * For `coolingDown` and `capped`: the time of the entry that began the wait, and when it ends.
   */
  since?: number;
  until?: number;
}

/** An audience's dates use the stream clock's day. Cooldowns and contact caps use the watermark. */
export interface Now {
  today: number;
  watermark: number;
}

type Rules = Pick<Audience, 'name' | 'cooldownMs' | 'firstDay' | 'lastDay' | 'isPaused'>;

export const mayContact = (customer: CustomerRow, { requiresConsent }: Contact): boolean =>
  consentOf(customer) ?? !requiresConsent;

/** The obstacles that also end an existing membership, and do not just prevent a new one. */
export function barOf(
  { lastDay }: Rules,
  customer: CustomerRow,
  contact: Contact,
  { today }: Now,
): 'optedOut' | 'ended' | undefined {
  if (today > lastDay) return 'ended';
  return mayContact(customer, contact) ? undefined : 'optedOut';
}

/** The time of the last entry into any audience, whether the customer was announced or held out. */
function lastEntryOf({ memberships }: CustomerRow): number {
  let last = Number.NEGATIVE_INFINITY;
  for (const { enteredAt } of memberships)
    if (enteredAt !== null && enteredAt > last) last = enteredAt;
  return last;
}

export function obstacleOf(
  audience: Rules,
  customer: CustomerRow,
  contact: Contact,
  now: Now,
): Obstacle | undefined {
  const bar = barOf(audience, customer, contact, now);
  if (bar) return { kind: bar };
  if (audience.isPaused) return { kind: 'paused' };
  if (now.today < audience.firstDay) return { kind: 'notStarted' };
  const { cooldownMs } = audience;
  const entry = cooldownMs > 0 && membershipIn(customer.memberships, audience.name)?.enteredAt;
  if (entry && now.watermark < entry + cooldownMs)
    return { kind: 'coolingDown', since: entry, until: entry + cooldownMs };
  const last = contact.minMs > 0 && lastEntryOf(customer);
  if (last && now.watermark < last + contact.minMs)
    return { kind: 'capped', since: last, until: last + contact.minMs };
  return undefined;
}
