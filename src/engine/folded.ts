import type { CustomerRow } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';

/** What one customer's events in a batch came to. */
export interface Folded {
  id: string;
  /** Undefined if there is no such customer, or no longer. */
  customer: CustomerRow | undefined;
  wasErased: boolean;
  /** The row that an erasure or a merge has deleted. */
  deleted: CustomerRow | undefined;
  /** Whether any event was applied, and not dropped as a repeat or refused. */
  hasApplied: boolean;
  /** Whether the record may have changed. Browsing alone leaves it as it is. */
  hasNews: boolean;
  /** Whether the hot row has. */
  isChanged: boolean;
  /** Whether a true expense has arrived. */
  isValued: boolean;
  journeys: Set<Journey> | undefined;
  /** If the id has become an alias: of whom, and all that held labels under it. */
  merged: { into: string; members: (CustomerRow | Journey)[] } | undefined;
}
