// The hot row. Any change here needs a new format and a migration, except for a new part under the
// next free bit. Numbers are varints unless they say otherwise.
//
//   parts        one bit for each part below that the row has
//   purchases    recent days, archive, orders, categories
//   labels
//   EVENT_IDS    a set, and when its last id is forgotten (4 bytes)
//   SCOPES       for each: its filter, and its purchases
//   ATTRIBUTES   for each: name, value, time (6 bytes)
//   JOURNEYS     a set
//   STEPS        the log's pages, and its oldest step (6 bytes)
//   ERASED       the time of an earlier erasure (6 bytes)
//   PROFILE      the profile's number
//   ORDER_ROWS   a set
//   OTHER_IDS    how many
//   LOG_GAPS     those of the archive
//   MEMBERSHIPS  for each audience: see membership.ts
//   PUBLISHED    a list of signed numbers
//   HELD         no bytes: the bit says that a load of history holds the customer
//   REMOVED      for each removed attribute: name, time (6 bytes)
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import type { AttributeValue } from '../events/event.js';
import type { ColdRows } from './cold-rows.js';
import type { Customer, CustomerRow, Mark, Purchases, StoredPurchases } from './customer.js';
import { Archive, readDay, readDays, writeDay, writeDays } from './ledger.js';
import { readMarks, writeMarks } from './marks.js';
import { readMembership, writeMembership } from './membership.js';
import { emptySet, type Paged } from './paged-set.js';

const [EVENT_IDS, SCOPES, ATTRIBUTES, JOURNEYS, STEPS, ERASED, PROFILE] = [1, 2, 4, 8, 16, 32, 64];
const [ORDER_ROWS, OTHER_IDS, LOG_GAPS, MEMBERSHIPS, PUBLISHED] = [128, 256, 512, 1_024, 2_048];
const [HELD, REMOVED] = [4_096, 8_192];
const [FALSE, TRUE, NUMBER, TEXT] = [0, 1, 2, 3];

type Category = Purchases['categories'][number];
type Attribute = Customer['attributes'][number];

function writeSet(out: ByteWriter, { size, pages, inline }: Paged<Mark>): void {
  out.unsigned(pages);
  if (pages > 0) out.unsigned(size);
  else writeMarks(out, inline);
}

function readSet(from: ByteReader, set: Paged<Mark>): void {
  set.pages = from.unsigned();
  if (set.pages === 0) set.inline = readMarks(from);
  set.size = set.pages === 0 ? set.inline.length : from.unsigned();
}

function writeArchive(out: ByteWriter, archive: Archive): void {
  out.signed(archive.firstDay);
  writeDay(out, archive.sums);
  out.unsigned(archive.buyingDays);
  out.signed(archive.firstBuyingDay);
  out.signed(archive.lastBuyingDay);
  out.unsigned(archive.firstSpent);
  out.double(archive.faded30);
  out.double(archive.faded90);
}

function readArchive(from: ByteReader, cold: ColdRows, scope: number): Archive {
  const archive = new Archive(cold, scope, from.signed());
  archive.sums = readDay(from);
  archive.buyingDays = from.unsigned();
  archive.firstBuyingDay = from.signed();
  archive.lastBuyingDay = from.signed();
  archive.firstSpent = from.unsigned();
  archive.faded30 = from.double();
  archive.faded90 = from.double();
  archive.logGaps = undefined;
  return archive;
}

export function writeCategory(out: ByteWriter, { name, spent }: Category): void {
  out.text(name);
  out.unsigned(spent);
}

export const readCategory = (from: ByteReader): Category => ({
  name: from.name(),
  spent: from.unsigned(),
});

function writePurchases(out: ByteWriter, purchases: StoredPurchases): void {
  writeDays(out, purchases.ledger);
  out.unsigned(purchases.archive ? 1 : 0);
  if (purchases.archive) writeArchive(out, purchases.archive);
  writeSet(out, purchases.orders);
  out.list(purchases.categories, writeCategory);
}

function readPurchases(
  from: ByteReader,
  into: StoredPurchases,
  cold: ColdRows,
  scope: number,
): void {
  into.ledger = readDays(from);
  if (from.unsigned() === 1) into.archive = readArchive(from, cold, scope);
  readSet(from, into.orders);
  for (let left = from.count(); left > 0; left--) into.categories.push(readCategory(from));
}

function writeAttribute(out: ByteWriter, { name, value, time }: Attribute): void {
  out.text(name);
  if (typeof value === 'boolean') {
    out.unsigned(value ? TRUE : FALSE);
  } else if (typeof value === 'number') {
    out.unsigned(NUMBER);
    out.double(value);
  } else {
    out.unsigned(TEXT);
    out.text(value);
  }
  out.time(time);
}

export function readValue(from: ByteReader): AttributeValue {
  const kind = from.unsigned();
  if (kind === TEXT) return from.text();
  return kind === NUMBER ? from.double() : kind === TRUE;
}

const readAttribute = (from: ByteReader): Attribute => ({
  name: from.name(),
  value: readValue(from),
  time: from.time(),
});

/** Adds the purchases of an event filter that the customer has none for yet. */
export function addScope({ scopes }: CustomerRow, filter: string): CustomerRow['scopes'][number] {
  const orders = emptySet<Mark>(scopes.length + 1);
  return scopes[scopes.push({ filter, ledger: [], archive: null, orders, categories: [] }) - 1];
}

export const scopeOf = (customer: CustomerRow, filter: string): CustomerRow['scopes'][number] =>
  customer.scopes.find((each) => each.filter === filter) ?? addScope(customer, filter);

export function writeCustomer(out: ByteWriter, customer: CustomerRow): void {
  const { eventIds, scopes, attributes, journeys, stepPages, erasedAt, profileNumber } = customer;
  const parts =
    (eventIds.size + eventIds.pages > 0 ? EVENT_IDS : 0) |
    (scopes.length > 0 ? SCOPES : 0) |
    (attributes.length > 0 ? ATTRIBUTES : 0) |
    (journeys.pages > 0 ? JOURNEYS : 0) |
    (stepPages > 0 ? STEPS : 0) |
    (erasedAt !== null ? ERASED : 0) |
    (profileNumber > 0 ? PROFILE : 0) |
    (customer.orderRows.size > 0 ? ORDER_ROWS : 0) |
    (customer.otherIds > 0 ? OTHER_IDS : 0) |
    (customer.archive ? LOG_GAPS : 0) |
    (customer.memberships.length > 0 ? MEMBERSHIPS : 0) |
    (customer.published ? PUBLISHED : 0) |
    (customer.isHeld ? HELD : 0) |
    (customer.removedAttributes.length > 0 ? REMOVED : 0);
  out.unsigned(parts);
  writePurchases(out, customer);
  customer.cold.names.write(out, customer.labels);
  if (parts & EVENT_IDS) {
    writeSet(out, eventIds);
    out.word(customer.eventIdsUntil);
  }
  if (parts & SCOPES) {
    out.list(scopes, (_, scope) => {
      out.text(scope.filter);
      writePurchases(out, scope);
    });
  }
  if (parts & ATTRIBUTES) out.list(attributes, writeAttribute);
  if (parts & JOURNEYS) {
    out.unsigned(journeys.pages);
    out.unsigned(journeys.size);
  }
  if (parts & STEPS) {
    out.unsigned(stepPages);
    out.time(customer.oldestStep);
  }
  if (erasedAt !== null) out.time(erasedAt);
  if (parts & PROFILE) out.unsigned(profileNumber);
  if (parts & ORDER_ROWS) writeSet(out, customer.orderRows);
  if (parts & OTHER_IDS) out.unsigned(customer.otherIds);
  if (customer.archive) out.unsigned(customer.archive.logGaps);
  if (parts & MEMBERSHIPS) {
    out.unsigned(customer.memberships.length);
    for (const each of customer.memberships) writeMembership(out, each, customer.cold.names);
  }
  if (customer.published) out.list(customer.published, (_, figure) => out.signed(figure));
  if (parts & REMOVED) {
    out.list(customer.removedAttributes, (_, { name, time }) => {
      out.text(name);
      out.time(time);
    });
  }
}

/** `customer` must be new. */
export function readCustomer(from: ByteReader, customer: CustomerRow): CustomerRow {
  const { cold } = customer;
  const parts = from.unsigned();
  readPurchases(from, customer, cold, 0);
  customer.labels = cold.names.read(from);
  if (parts & EVENT_IDS) {
    readSet(from, customer.eventIds);
    customer.eventIdsUntil = from.word();
  }
  for (let left = parts & SCOPES ? from.count() : 0; left > 0; left--)
    readPurchases(from, addScope(customer, from.name()), cold, customer.scopes.length);
  if (parts & ATTRIBUTES) customer.attributes = from.list(readAttribute);
  if (parts & JOURNEYS) {
    customer.journeys.pages = from.unsigned();
    customer.journeys.size = from.unsigned();
  }
  if (parts & STEPS) {
    customer.stepPages = from.unsigned();
    customer.oldestStep = from.time();
  }
  if (parts & ERASED) customer.erasedAt = from.time();
  if (parts & PROFILE) customer.profileNumber = from.unsigned();
  if (parts & ORDER_ROWS) readSet(from, customer.orderRows);
  if (parts & OTHER_IDS) customer.otherIds = from.unsigned();
  if (parts & LOG_GAPS && customer.archive) customer.archive.logGaps = from.unsigned();
  for (let left = parts & MEMBERSHIPS ? from.count() : 0; left > 0; left--)
    customer.memberships.push(readMembership(from, cold.names));
  if (parts & PUBLISHED) customer.published = from.list(() => from.signed());
  customer.isHeld = (parts & HELD) !== 0;
  if (parts & REMOVED)
    customer.removedAttributes = from.list(() => ({ name: from.name(), time: from.time() }));
  return customer;
}
