import type { Customer, OrderMark, Overflow } from '../state/customer.js';
import type { Journey } from '../state/journey.js';

import type { FoldSettings } from './fold-settings.js';

export interface Row<Value> {
  customerId: string;
  key: string;
  value: Value;
  /** A slice that starts after this goes on with the next row. */
  position: string;
}

export interface Slice<Value> {
  rows: Iterable<Row<Value>>;
  /** Where the next slice starts; undefined after the last. */
  next: string | undefined;
}

/** Rows that belong to a customer. A value that was changed in place must be set again. */
export interface Table<Value> extends Overflow<Value> {
  getCommitted(customerId: string, key: string): Value | undefined;
  delete(customerId: string, key: string): void;
  /** Committed rows only, in the order of a hash of the customer id. */
  slice(after: string | undefined, limit: number): Promise<Slice<Value>>;
  /** Deletes every row of one customer, committed or not. */
  clear(customerId: string): Promise<void>;
}

/** A partition's counters, committed with its rows. */
export interface Progress {
  basis: FoldSettings;
  /** The stream clock. */
  now: number | null;
  customers: number;
  erasures: number;
  /** The sequence number of the last transition. */
  transitions: number;
  /** How many profiles have brought a true expense. */
  profiles: number;
  /** The day as of which the last whole sweep labelled everyone. */
  sweptDay: number | null;
  /** What every customer's published record already reflects: the day and the forecast. */
  published: string;
  /** The wall time at which expired event ids were last deleted. */
  idsPurgedAt: number;
}

/** All that a partition remembers. The runtime decides when it becomes durable. */
export interface State {
  progress: Progress;
  /** One row a customer, under the empty key. */
  customers: Table<Customer>;
  /** By item id. */
  journeys: Table<Journey>;
  orders: Table<OrderMark>;
  /** By event id: the wall time at which it is forgotten. */
  eventIds: Table<number>;
  /** The time of each erasure, under a digest of the customer id. */
  erasures: Table<number>;
}
