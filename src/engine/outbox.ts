import type { Customer } from '../state/customer.js';
import type { Transition } from './records.js';

/** What must be published together with the state that produced it. */
export class Outbox {
  /** Tombstones go first: an erased customer may have come back within the same commit. */
  readonly erased = new Set<string>();
  /** Customers whose record has changed. */
  readonly customers = new Map<string, Customer>();
  readonly transitions: Transition[] = [];
  /** True expenses that have just arrived, each beside what the model had made of the profile. */
  readonly expenses: { actual: number; predicted: number }[] = [];
}
