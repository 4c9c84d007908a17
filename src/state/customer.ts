import type { Fingerprint } from '../base/hashing.js';
import type { AttributeValue } from '../events/event.js';
import { ColdRows } from './cold-rows.js';
import type { Journey } from './journey.js';
import type { Label, LabelNames } from './label.js';
import { type Ledger, wholeLedger } from './ledger.js';
import type { Membership } from './membership.js';
import { emptySet, type Paged } from './paged-set.js';
import type { Rows } from './row-key.js';

export interface Purchases extends Ledger {
  /** Spend by product group, sorted by name. */
  categories: { name: string; spent: number }[];
}

/** All that features and labels are made of. */
export interface Customer extends Purchases {
  id: string;
  /** For each segmentation's own event filter, the purchases that pass it. */
  scopes: (Purchases & { filter: string })[];
  /** Sorted by name. */
  attributes: { name: string; value: AttributeValue; time: number }[];
  labels: Label[];
}

/** An order id or an event id, with one number. */
export interface Mark extends Fingerprint {
  value: number;
}

export interface StoredPurchases extends Purchases {
  /** With each one's day and whether it had a promotion, so that it counts once. */
  orders: Paged<Mark>;
}

/** A customer's hot row, unpacked for as long as one batch works on it. Its size is bounded. */
export interface CustomerRow extends Customer, StoredPurchases {
  cold: ColdRows;
  /** In the order in which they were added, which numbers their cold rows. */
  scopes: (StoredPurchases & { filter: string })[];
  /** The tombstones of attributes, sorted by name. Only the newest `LIMITS.attributes` are kept. */
  removedAttributes: { name: string; time: number }[];
  /** The ids of `order` events, each with the number of its row. */
  orderRows: Paged<Mark>;
  /** With the wall time at which each is forgotten. */
  eventIds: Paged<Mark>;
  /** The last of those times. */
  eventIdsUntil: number;
  journeys: Paged<Journey>;
  /** How many rows the log of steps has, and the time of its oldest step. */
  stepPages: number;
  oldestStep: number;
  /** The time of an earlier erasure; events up to it stay out. */
  erasedAt: number | null;
  /** The place, among its partition's, of the last profile that brought a true expense. */
  profileNumber: number;
  /** How many ids have been merged into this one. */
  otherIds: number;
  memberships: Membership[];
  /** Figures of their last record, kept only while records wait for a change. */
  published: number[] | null;
  /** Whether a load of history has changed them, and has not yet announced that. */
  isHeld: boolean;
}

export function newCustomer(id: string, rows: Rows, names: LabelNames): CustomerRow {
  return {
    id,
    cold: new ColdRows(id, rows, names),
    ledger: [],
    archive: null,
    orders: emptySet(0),
    categories: [],
    scopes: [],
    attributes: [],
    removedAttributes: [],
    labels: [],
    orderRows: emptySet(0),
    eventIds: emptySet(0),
    eventIdsUntil: 0,
    journeys: emptySet(0),
    stepPages: 0,
    oldestStep: 0,
    erasedAt: null,
    profileNumber: 0,
    otherIds: 0,
    memberships: [],
    published: null,
    isHeld: false,
  };
}

/** Plain data, with every day in its ledgers, that can leave the partition. */
export function detach(customer: Customer): Customer {
  const whole = (purchases: Purchases): Purchases => ({
    ledger: wholeLedger(purchases),
    archive: null,
    categories: purchases.categories,
  });
  const { id, attributes, labels } = customer;
  const scopes = customer.scopes.map((scope) => ({ filter: scope.filter, ...whole(scope) }));
  return { id, ...whole(customer), scopes, attributes, labels };
}
