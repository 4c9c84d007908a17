import type { AudienceChange } from '../audiences/membership.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { Models } from '../models/model.js';
import type { Customer } from '../state/customer.js';
import { type Standing, standingOf, type Transition } from './records.js';
import type { Moment } from './stream-clock.js';

/** What a partition makes, in order. A runtime commits it with the state that it came from. */
export interface Outputs {
  /** Without it, no records are made. */
  record?(standing: Standing): void;
  tombstone(customerId: string): void;
  /** An id has become an alias. Unlike an erased one, it is not to be forgotten. */
  merged?(previousId: string, into: string): void;
  transition(transition: Transition): void;
  audienceChange?(change: AudienceChange): void;
  /** A true expense has just arrived, and this is what the model had made of the profile. */
  expense(actual: number, predicted: number): void;
}

export interface Labelled {
  customer: Customer;
  subject: CustomerSubject;
}

/** All the forecasts first, and then all the writing: each loop runs quicker alone. */
export function publishRecords(
  all: readonly Labelled[],
  now: Moment,
  models: Models,
  settings: Settings,
  outputs: Outputs,
): void {
  if (!outputs.record) return;
  const standings = all.map(({ customer, subject }) =>
    standingOf(customer, now, models, settings, subject),
  );
  for (const standing of standings) outputs.record(standing);
}
