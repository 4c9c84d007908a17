import type { AudienceChange } from '../audiences/change.js';
import type { CustomerRow } from '../customers/customer.js';
import type { Event } from '../events/event.js';
import type { Settings } from '../models/definitions/settings.js';
import type { CustomerSubject } from '../models/definitions/subject.js';
import type { Models } from '../models/model.js';
import type { Product } from '../products/catalog.js';
import { figuresOf, hasMoved } from './record-change.js';
import { type Standing, standingOf, type Transition } from './records.js';
import type { Moment } from './stream-clock.js';

/** Receives a partition's outputs, in order. A runtime commits them atomically with the state. */
export interface Outputs {
  /** If this is absent, customer records are not built. */
  record?(standing: Standing): void;
  tombstone(customerId: string): void;
  /** An id has become an alias. Unlike an erasure, this does not require its data to be deleted. */
  merged?(previousId: string, into: string): void;
  /** An undo has removed all of a customer's data. */
  removed?(customerId: string): void;
  /** Forwards a step that a sweep has produced for another partition. */
  passOn?(step: Event): void;
  /** A product has changed, and must be shared with the other partitions. */
  product?(product: Product): void;
  transition(transition: Transition): void;
  audienceChange?(change: AudienceChange): void;
  /**
   * A true expense has just arrived. `predicted` is the model's prediction for the same customer.
   */
  expense(actual: number, predicted: number): void;
}

export interface Labelled {
  customer: CustomerRow;
  subject: CustomerSubject;
  /** Whether the only change is a new day or a new model. */
  hasOnlyAged?: boolean;
}

/**
 * Builds and publishes records, and returns the customers whose rows this has changed. All records
 * are built before any is written, because two separate loops run faster than one.
 */
export function publishRecords(
  all: readonly Labelled[],
  now: Moment,
  models: Models,
  settings: Settings,
  outputs: Outputs,
): CustomerRow[] {
  if (!outputs.record) return [];
  const standings = all.map(({ customer, subject }) =>
    standingOf(customer, now, models, settings, subject),
  );
  const changed: CustomerRow[] = [];
  for (let i = 0; i < all.length; i++) {
    const { customer, hasOnlyAged } = all[i];
    const figures = settings.republishesDaily ? null : figuresOf(standings[i]);
    if (hasOnlyAged && figures && customer.published && !hasMoved(customer.published, figures))
      continue;
    outputs.record(standings[i]);
    if (figures !== customer.published) changed.push(customer);
    customer.published = figures;
  }
  return changed;
}
