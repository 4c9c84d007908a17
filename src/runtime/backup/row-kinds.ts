// Every kind of row that a partition stores, and what a restore does with it. A table that is missing
// here is a compile error, and any other unknown key fails the backup, so no row is left out in silence.
import { COUNTS_PREFIX } from '../../audiences/counts-rows.js';
import type { PageLayout } from '../../customers/cold-rows.js';
import { JOURNEY_PAGE } from '../../customers/journeys/journey-rows.js';
import { TABLES } from '../../customers/row-key.js';
import { SUMMARY_ROW } from '../../customers/sales/page-summaries.js';
import { SALES_PAGE } from '../../customers/sales/sales-log.js';
import { DICTIONARY_PREFIX, NAMES_KEY } from '../../engine/name-tables.js';
import {
  ATTRIBUTES_KEY,
  ERASURES_PREFIX,
  IMPORTS_PREFIX,
  SAVED_AUDIENCES_PREFIX,
} from '../../engine/partition-state.js';
import { PROGRESS_KEY } from '../../engine/progress.js';

/**
 * A row of a table goes to the partition of the id in its key. A `page` belongs to a customer, and
 * holds no number from the partition's dictionary or label names. A page that does is given as its
 * layout, by which it is unpacked and packed again.
 */
export type TableKind =
  'customer' | 'page' | PageLayout<unknown> | 'alias' | 'waiting' | 'order' | 'product';

const TABLE_KINDS: Record<keyof typeof TABLES, TableKind> = {
  customers: 'customer',
  aliases: 'alias',
  outbox: 'waiting',
  orderOwners: 'order',
  products: 'product',
  sales: SALES_PAGE,
  summaries: SUMMARY_ROW,
  journeys: JOURNEY_PAGE,
  eventIds: 'page',
  ledgers: 'page',
  otherIds: 'page',
  salesIndex: 'page',
  sent: 'page',
  steps: 'page',
};

/** By the letter that the table's keys start with. */
export const TABLES_BY_PREFIX: ReadonlyMap<string, TableKind> = new Map(
  Object.entries(TABLES).map(([name, code]) => [
    String.fromCharCode(code),
    TABLE_KINDS[name as keyof typeof TABLES],
  ]),
);

/** The rows that describe a whole partition, with what may follow each prefix. partition-rows.ts restores them. */
export const PARTITION_ROWS: ReadonlyMap<string, RegExp> = new Map([
  [PROGRESS_KEY, /^$/],
  [NAMES_KEY, /^$/],
  [DICTIONARY_PREFIX, /^\d+$/],
  [ATTRIBUTES_KEY, /^$/],
  [IMPORTS_PREFIX, /^\d+$/],
  [SAVED_AUDIENCES_PREFIX, /^\d+$/],
  [COUNTS_PREFIX, /^(\/[^/]+(\/tally|\/designs)?)?$/],
]);

export const ROW_PREFIXES = [...TABLES_BY_PREFIX.keys(), ERASURES_PREFIX, ...PARTITION_ROWS.keys()];

/** Whether a service that has never taken an event or saved an audience may have stored this row. */
export const isOfUnusedService = (key: string): boolean =>
  [PROGRESS_KEY, ATTRIBUTES_KEY, COUNTS_PREFIX].some((prefix) => key.startsWith(prefix));
