import type { CustomerRow } from '../customers/customer.js';
import type { Journey } from '../customers/journeys/journey.js';

/** The result of folding one customer's events in a batch. */
export interface Folded {
  id: string;
  /** Undefined if the customer does not exist, or was just erased or merged away. */
  customer: CustomerRow | undefined;
  wasErased: boolean;
  /** The row that an erasure or a merge has deleted. */
  deleted: CustomerRow | undefined;
  /** Whether any event was applied, and not dropped as a repeat or refused. */
  hasApplied: boolean;
  /**
   * Whether the customer's published record may have changed. Browsing alone does not change it.
   */
  hasNews: boolean;
  /** Whether the hot row has changed, and must be saved. */
  isChanged: boolean;
  /** Whether an event has supplied the expense model's target. */
  isValued: boolean;
  journeys: Set<Journey> | undefined;
  /**
   * Set if the id has become an alias: its target, and the customer and journeys that had labels.
   */
  merged: { into: string; members: (CustomerRow | Journey)[] } | undefined;
}
