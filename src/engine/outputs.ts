import type { CustomerRecord, Transition } from './records.js';

/** What a partition makes, in order. A runtime commits it with the state that it came from. */
export interface Outputs {
  /** Without it, no records are made. */
  record?(record: CustomerRecord): void;
  tombstone(customerId: string): void;
  transition(transition: Transition): void;
  /** A true expense has just arrived, and this is what the model had made of the profile. */
  expense(actual: number, predicted: number): void;
}
