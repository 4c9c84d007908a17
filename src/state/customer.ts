import type { AttributeValue } from '../events/event.js';
import type { IdList } from './id-list.js';

/** Everything bought and refunded on one calendar day. Money and items are ten-thousandths. */
export interface LedgerDay {
  day: number;
  /** Orders whose earliest line is on this day. */
  orders: number;
  lines: number;
  items: number;
  spent: number;
  /** Those of the orders with a line on promotion. */
  promotionOrders: number;
  promotionSpent: number;
  refunded: number;
}

/** What is needed to count an order once, however its lines arrive. */
export interface OrderMark {
  day: number;
  promotion: boolean;
}

/** The segment that a customer or a journey is in. */
export interface Label {
  segmentation: string;
  id: number;
  name: string;
  since: number;
  /** The id of the segment before this one. */
  left: number | null;
  modelVersion: number;
}

export interface Purchases {
  /** Sorted by day. The calendar bounds its length, however many orders there are. */
  ledger: LedgerDay[];
  /** The first few orders. Later ones are rows of their own. */
  orders: IdList;
  /** Spend by product group, sorted by name. */
  categories: { name: string; spent: number }[];
}

/** One customer's state: plain data, so that it is stored as it stands. */
export interface Customer extends Purchases {
  id: string;
  /** For each segmentation's own event filter, the purchases that pass it; sorted by filter. */
  scopes: (Purchases & { filter: string })[];
  /** Sorted by name. */
  attributes: { name: string; value: AttributeValue; time: number }[];
  /** A few recent event ids, each with the wall time at which it is forgotten. */
  eventIds: IdList;
  /** Until this wall time, further event ids may be held in rows of their own. */
  moreEventIdsUntil: number;
  /** The time of an earlier erasure; events up to it stay out. */
  erasedAt: number | null;
  /** The place, among its partition's, of the last profile that brought a true expense. */
  profileNumber: number;
  labels: Label[];
}

export function newCustomer(id: string, erasedAt: number | null = null): Customer {
  return {
    id,
    ledger: [],
    orders: '',
    categories: [],
    scopes: [],
    attributes: [],
    eventIds: '',
    moreEventIdsUntil: 0,
    erasedAt,
    profileNumber: 0,
    labels: [],
  };
}

/** Keyed values kept outside a customer's record, so that a heavy customer's stays small. */
export interface Overflow<Value> {
  get(customerId: string, key: string): Value | undefined;
  set(customerId: string, key: string, value: Value): void;
}
