import { hash } from 'node:crypto';
import type { CustomerRow } from '../customers/customer.js';
import type { Membership } from '../customers/membership.js';

/** An entry into an audience or an exit from it, as it is published. */
export interface AudienceChange {
  id: string;
  audience: string;
  customerId: string;
  change: 'entered' | 'left';
  time: string;
  /** On an entry into an audience that has offers: this customer's offer, and its data. */
  offer?: string;
  data?: Record<string, unknown>;
  /** On an entry into an audience that has `recommend`. */
  items?: { itemId: string; name: string | null }[];
  /** The reason for an exit. Absent if the customer simply stopped matching. */
  cause?: 'erased' | 'optedOut' | 'merged' | 'heldOut' | 'ended' | 'removed';
}

/**
 * A deterministic id for a change. It depends on what the change is, such as "this customer's
 * second entry into this audience", and not on when or where it was made. A change that is
 * announced again after a restore therefore keeps its id.
 */
export function changeIdOf(
  { id, erasedAt }: CustomerRow,
  { audience, entries }: Membership,
  change: AudienceChange['change'],
): string {
  return hash('sha256', JSON.stringify([audience, id, erasedAt, entries, change])).slice(0, 32);
}
