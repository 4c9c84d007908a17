import type { AttributeValue } from '../events/event.js';
import { ColdRows, type Shared } from './cold-rows.js';
import type { RememberedId } from './journeys/event-ids.js';
import type { Journey } from './journeys/journey.js';
import type { Label } from './label.js';
import { type Ledger, wholeLedger } from './ledger.js';
import type { Membership } from './membership.js';
import { emptySet, type Paged } from './paged-set.js';
import type { Rows } from './row-key.js';
import type { Category } from './sales/sale.js';
import { SalesLog } from './sales/sales-log.js';

export interface Purchases extends Ledger {
  /** Spend by product group, sorted by name. */
  categories: Category[];
}

/** The customer state from which features and labels are computed. */
export interface Customer extends Purchases {
  id: string;
  /**
   * For each segmentation's event filter and each condition on products, the totals of the lines
   * that pass it. An entry's index determines the page numbers of its cold rows.
   */
  filtered: (Purchases & { filter: string })[];
  /** Sorted by name. */
  attributes: { name: string; value: AttributeValue; time: number }[];
  labels: Label[];
}

/** A customer's hot row, decoded while one batch works on it. Its size is bounded. */
export interface CustomerRow extends Customer {
  cold: ColdRows;
  /** The source of truth for the customer's sales. The totals are a cache of this log. */
  sales: SalesLog;
  /** The tombstones of attributes, sorted by name. Only the newest `LIMITS.attributes` are kept. */
  removedAttributes: { name: string; time: number }[];
  eventIds: Paged<RememberedId>;
  /** When the last of `eventIds` expires, as `secondOf` gives it. */
  eventIdsUntil: number;
  journeys: Paged<Journey>;
  /** Whether the sales log may have purchases that are not yet in the pages of `journeys`. */
  hasUnpagedSales: boolean;
  /** The number of pages in the log of browsing steps, and the time of its oldest step. */
  stepPages: number;
  oldestStep: number;
  /** The time of an earlier erasure of this id. Events dated up to that time are ignored. */
  erasedAt: number | null;
  /**
   * The sequence number, within the partition, of the customer's last profile that supplied the
   * expense model's target. The sampler uses it to prefer recent profiles.
   */
  profileNumber: number;
  /** How many ids have been merged into this one. */
  otherIds: number;
  memberships: Membership[];
  /**
   * The highest `entries` of any deleted membership. New memberships count on from this number, so
   * that the id of an audience change is never reused.
   */
  droppedEntries: number;
  /**
   * The figures of the last published record (see engine/record-change.ts). Null if records are
   * republished daily, since nothing is compared then.
   */
  published: number[] | null;
  /** Whether a load of history has changed the customer, and the changes are not yet announced. */
  isHeld: boolean;
  /** The partition's product epoch when the totals were computed: see engine/product-epoch.ts. */
  productEpoch: number;
  /**
   * Whether the totals were recomputed when the row was read, so that it must be saved. Not stored.
   */
  isRecomputed: boolean;
}

export function newCustomer(id: string, rows: Rows, shared: Shared): CustomerRow {
  const cold = new ColdRows(id, rows, shared);
  return {
    id,
    cold,
    sales: new SalesLog(cold),
    ledger: [],
    archive: null,
    categories: [],
    filtered: [],
    attributes: [],
    removedAttributes: [],
    labels: [],
    eventIds: emptySet(),
    eventIdsUntil: 0,
    journeys: emptySet(),
    hasUnpagedSales: false,
    stepPages: 0,
    oldestStep: 0,
    erasedAt: null,
    profileNumber: 0,
    otherIds: 0,
    memberships: [],
    droppedEntries: 0,
    published: null,
    isHeld: false,
    productEpoch: 0,
    isRecomputed: false,
  };
}

/** The customer's totals for a filter. Creates empty totals if there are none. */
export function filteredOf({ filtered }: CustomerRow, filter: string): Purchases {
  const known = filtered.find((each) => each.filter === filter);
  return (
    known ?? filtered[filtered.push({ filter, ledger: [], archive: null, categories: [] }) - 1]
  );
}

/** Empties the totals, and deletes their cold rows. */
export function clearTotals(customer: CustomerRow): void {
  for (const { archive } of [customer, ...customer.filtered]) archive?.clear();
  Object.assign(customer, { ledger: [], archive: null, categories: [], filtered: [] });
}

/** Empties the sales log and the totals, and deletes their cold rows. */
export function clearSales(customer: CustomerRow): void {
  clearTotals(customer);
  customer.sales.clear();
  customer.sales = new SalesLog(customer.cold);
}

/** A plain copy with the archived days loaded into its ledgers, for use outside the partition. */
export function detach(customer: Customer): Customer {
  const whole = (purchases: Purchases): Purchases => ({
    ledger: wholeLedger(purchases),
    archive: null,
    categories: purchases.categories,
  });
  const { id, attributes, labels } = customer;
  const filtered = customer.filtered.map((each) => ({ filter: each.filter, ...whole(each) }));
  return { id, ...whole(customer), filtered, attributes, labels };
}
