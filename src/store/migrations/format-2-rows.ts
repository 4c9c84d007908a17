// Reads a customer in format 2, and deletes the cold rows whose layout has changed or was dropped.
import type { ByteReader } from '../../base/byte-reader.js';
import { PAGES_PER_VIEW } from '../../customers/archive.js';
import type { ColdRows } from '../../customers/cold-rows.js';
import type { CustomerRow } from '../../customers/customer.js';
import { readAttribute, readSet } from '../../customers/customer-layout.js';
import { type RememberedId, readIds } from '../../customers/journeys/event-ids.js';
import {
  type Journey,
  journeyOfSteps,
  newJourney,
  PURCHASE,
  type Steps,
} from '../../customers/journeys/journey.js';
import { readSteps, SEVERAL } from '../../customers/journeys/step-log.js';
import { readDay, readDays } from '../../customers/ledger-day.js';
import { emptySet } from '../../customers/paged-set.js';
import { TABLES } from '../../customers/row-key.js';
import type { Category, View } from '../../customers/sales/sale.js';
import type { Calendar } from '../../events/calendar.js';
import type { CarriedSales, OldVersion } from './carried-sales.js';
import { readOldMembership, upgradeMembership } from './format-2-memberships.js';

const [EVENT_IDS, SCOPES, ATTRIBUTES, JOURNEYS, STEPS, ERASED, PROFILE] = [1, 2, 4, 8, 16, 32, 64];
const [ORDER_ROWS, OTHER_IDS, LOG_GAPS, MEMBERSHIPS, PUBLISHED] = [128, 256, 512, 1_024, 2_048];
const [CANCELLED, PARTIAL, EXPORTED, RENAMED] = [1, 2, 4, 16];
const [HAS_EARLIER, HAS_BASIS] = [1, 2];
/** The kind of step log entry that reverses an earlier purchase of an order. */
const UNORDERED = 6;
/** The key prefixes of the tables that only format 2 has. */
export const OLD_TABLES = ['O', 'V', 'W'];
const [ORDER_IDS_TABLE, VERSIONS_TABLE, VERSION_IDS_TABLE] = Buffer.from(OLD_TABLES.join(''));
const DAYS_PER_PAGE = 128;

/** Reads the entries of `count` pages from `first` on, and deletes those pages. */
function takePages<Entry>(
  cold: ColdRows,
  table: number,
  [first, count]: [number, number],
  read: (from: ByteReader) => Entry[],
): Entry[] {
  return Array.from({ length: count }, (_, i) => {
    const from = cold.get(table, first + i);
    const entries = from ? read(from) : [];
    if (from) cold.put(table, first + i, null);
    return entries;
  }).flat();
}

/** A set of fingerprints, each with one number. */
function takeSet(from: ByteReader, cold: ColdRows, table: number, firstPage = 0): RememberedId[] {
  const set = emptySet<RememberedId>();
  readSet(from, set);
  return set.inline.concat(takePages(cold, table, [firstPage, set.pages], readIds));
}

export const readOldCategory = (from: ByteReader): Category => ({
  name: from.name(),
  spent: from.unsigned(),
});

function takePurchases(
  from: ByteReader,
  cold: ColdRows,
  [filter, view]: [View['filter'], number],
  into: CarriedSales,
): void {
  const firstPage = view * PAGES_PER_VIEW;
  let days = readDays(from);
  if (from.unsigned() === 1) {
    const [first, last] = [from.signed(), readDay(from).day].map((day) =>
      Math.floor((day + 1) / DAYS_PER_PAGE),
    );
    // Skip the archive's aggregates: four varints and two doubles.
    for (let i = 0; i < 4; i++) from.unsigned();
    from.skip(16);
    const pages: [number, number] = [firstPage + first, last - first + 1];
    days = takePages(cold, TABLES.ledgers, pages, (page) => page.list(readDay)).concat(days);
  }
  for (const day of days) into.addDay(filter, day);
  for (const id of takeSet(from, cold, ORDER_IDS_TABLE, firstPage))
    into.addOrderId(filter, id, id.value >> 1, (id.value & 1) === 1);
  for (const { name, spent } of from.list(readOldCategory)) into.addCategory(filter, name, spent);
}

function readVersion(from: ByteReader, filters: View['filter'][]): OldVersion {
  const [updatedAt, flags] = [from.time(), from.unsigned()];
  const version = {
    updatedAt,
    isCancelled: (flags & CANCELLED) > 0,
    isPartial: (flags & PARTIAL) > 0,
    refunded: from.unsigned(),
    amount: from.unsigned(),
    digest: from.word(),
    exportedAt: flags & EXPORTED ? from.time() : undefined,
  };
  const refundedLines = version.isPartial ? from.unsigned() : 0;
  const keys = version.isPartial ? from.list(() => from.word()) : [];
  if (flags & RENAMED) from.skip(8); // the id that format 1 read for it
  const time = from.time();
  const shares = from.list(() => ({
    filter: filters[from.unsigned()],
    change: readDay(from),
    categories: from.list(readOldCategory),
  }));
  from.list(() => [from.text(), from.unsigned()]); // its steps, which the journeys have too
  return { version, time, keys, refundedLines, shares };
}

/**
 * Reads a paged journey, and returns each of its sessions as a separate journey with its labels.
 */
function readPagedJourney(from: ByteReader, { id, names }: ColdRows): Journey[] {
  const [itemId, last, labels, parts] = [
    from.text(),
    readSteps(from),
    names.read(from),
    from.unsigned(),
  ];
  let sessions: Steps[] = parts & HAS_EARLIER ? [last, readSteps(from)] : [last];
  if (parts & HAS_BASIS) sessions = [...from.list(readSteps), ...from.list(readSteps)];
  return sessions.map((steps) => ({ ...journeyOfSteps(id, itemId, steps), labels }));
}

/** A step that reverses an earlier purchase is returned with -1 purchases. */
function readStepPage(from: ByteReader, id: string): Journey[] {
  const steps: Journey[] = [];
  for (const end = from.word() + from.position; from.position < end; ) {
    const [itemId, kind] = [from.text(), from.unsigned()];
    if (kind === SEVERAL) {
      steps.push(journeyOfSteps(id, itemId, readSteps(from)));
      continue;
    }
    const step = newJourney(
      id,
      itemId,
      Math.min(kind, PURCHASE),
      from.time(),
      kind >= PURCHASE ? from.unsigned() : 0,
    );
    steps.push({ ...step, browsing: null, purchases: kind === UNORDERED ? -1 : step.purchases });
  }
  return steps;
}

/**
 * Fills a new customer with everything except sales, which go to `sales`, and journeys, whose
 * sessions are returned.
 */
export function takeOldCustomer(
  from: ByteReader,
  customer: CustomerRow,
  sales: CarriedSales,
  calendar: Calendar,
): Journey[] {
  const { id, cold } = customer;
  const parts = from.unsigned();
  const filters: View['filter'][] = [null];
  let steps: Journey[] = [];
  takePurchases(from, cold, [null, 0], sales);
  customer.labels = cold.names.read(from);
  if (parts & EVENT_IDS) {
    readSet(from, customer.eventIds);
    customer.eventIdsUntil = from.word();
  }
  for (let left = parts & SCOPES ? from.count() : 0; left > 0; left--) {
    const filter = from.name();
    takePurchases(from, cold, [filter, filters.push(filter) - 1], sales);
  }
  if (parts & ATTRIBUTES) customer.attributes = from.list(readAttribute);
  if (parts & JOURNEYS) {
    const [pages] = [from.unsigned(), from.unsigned()];
    steps = takePages(cold, TABLES.journeys, [0, pages], (page) =>
      page.list(() => readPagedJourney(page, cold)).flat(),
    );
  }
  if (parts & STEPS) {
    const [pages] = [from.unsigned(), from.time()];
    steps = steps.concat(
      takePages(cold, TABLES.steps, [0, pages], (page) => readStepPage(page, id)),
    );
  }
  if (parts & ERASED) customer.erasedAt = from.time();
  if (parts & PROFILE) customer.profileNumber = from.unsigned();
  for (const order of parts & ORDER_ROWS ? takeSet(from, cold, VERSION_IDS_TABLE) : []) {
    const read = (row: ByteReader): OldVersion[] => row.list(() => readVersion(row, filters));
    sales.addOrder(order, takePages(cold, VERSIONS_TABLE, [order.value, 1], read), (time) =>
      calendar.dayOf(time),
    );
  }
  if (parts & OTHER_IDS) customer.otherIds = from.unsigned();
  if (parts & LOG_GAPS) from.unsigned();
  for (let left = parts & MEMBERSHIPS ? from.count() : 0; left > 0; left--)
    customer.memberships.push(upgradeMembership(readOldMembership(from, cold.names)));
  if (parts & PUBLISHED) customer.published = from.list(() => from.signed());
  return steps;
}
