// The hot row. Any change here needs a new format and a migration, except for a new part under the
// next free bit. Numbers are varints unless they say otherwise.
//
//   parts        one bit for each part below that the row has
//   totals       recent days, archive, the sums of kept purchases (with an archive and a refund), categories
//   labels
//   SALES        the head and the tail of the log: see sales-log.ts
//   MEMBERSHIPS  for each audience: see membership.ts
//   EVENT_IDS    a set, and when its last id expires (4 bytes)
//   ATTRIBUTES   for each: name, value, time (6 bytes)
//   JOURNEYS     a set
//   STEPS        the step log's page count, and the time of its oldest step (6 bytes)
//   UNPAGED      no bytes: `hasUnpagedSales`
//   FILTERED     for each event filter: its text, and its totals
//   ERASED       the time of an earlier erasure (6 bytes)
//   PROFILE      the profile's number
//   OTHER_IDS    the number of merged ids
//   PUBLISHED    a list of signed numbers
//   HELD         no bytes: `isHeld`, set during a load of history
//   REMOVED      for each removed attribute: name, time (6 bytes)
//   EPOCH        the product epoch of the totals
//   DROPPED      `droppedEntries`
import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { Archive, type BuyingSums } from './archive.js';
import type { ColdRows } from './cold-rows.js';
import { type Customer, type CustomerRow, filteredOf, type Purchases } from './customer.js';
import { type RememberedId, readIds, writeIds } from './journeys/event-ids.js';
import { readBuyingSums, writeBuyingSums } from './kept-purchases.js';
import { keptSumsOf } from './ledger.js';
import { readDay, readDays, writeDay, writeDays } from './ledger-day.js';
import { readMembership, writeMembership } from './membership.js';
import type { Paged } from './paged-set.js';
import { readCategories, readValue, writeCategories, writeValue } from './sales/sale-layout.js';

const [SALES, MEMBERSHIPS, EVENT_IDS, ATTRIBUTES, JOURNEYS, STEPS, UNPAGED] = [
  1, 2, 4, 8, 16, 32, 64,
];
const [FILTERED, ERASED, PROFILE, OTHER_IDS, PUBLISHED] = [128, 256, 512, 1_024, 2_048];
const [HELD, REMOVED, EPOCH, DROPPED] = [4_096, 8_192, 16_384, 32_768];

type Attribute = Customer['attributes'][number];

function writeSet(out: ByteWriter, { size, pages, inline }: Paged<RememberedId>): void {
  out.unsigned(pages);
  if (pages > 0) out.unsigned(size);
  else writeIds(out, inline);
}

export function readSet(from: ByteReader, set: Paged<RememberedId>): void {
  set.pages = from.unsigned();
  if (set.pages === 0) set.inline = readIds(from);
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
  out.unsigned(archive.logGaps);
}

function readArchive(from: ByteReader, cold: ColdRows, view: number): Archive {
  const archive = new Archive(cold, view, from.signed());
  archive.sums = readDay(from);
  archive.buyingDays = from.unsigned();
  archive.firstBuyingDay = from.signed();
  archive.lastBuyingDay = from.signed();
  archive.firstSpent = from.unsigned();
  archive.faded30 = from.double();
  archive.faded90 = from.double();
  archive.logGaps = from.unsigned();
  return archive;
}

function writeTotals(
  out: ByteWriter,
  totals: Purchases,
  { dictionary }: ColdRows,
  kept?: BuyingSums,
): void {
  writeDays(out, totals.ledger);
  out.unsigned(totals.archive ? (kept ? 2 : 1) : 0);
  if (totals.archive) writeArchive(out, totals.archive);
  if (kept) writeBuyingSums(out, kept);
  writeCategories(out, totals.categories, dictionary);
}

function readTotals(from: ByteReader, into: Purchases, cold: ColdRows, view: number): void {
  into.ledger = readDays(from);
  const parts = from.unsigned();
  if (parts > 0) into.archive = readArchive(from, cold, view);
  if (into.archive && parts > 1) into.archive.kept = readBuyingSums(from);
  into.categories = readCategories(from, cold.dictionary);
}

export function writeAttribute(out: ByteWriter, { name, value, time }: Attribute): void {
  out.text(name);
  writeValue(out, value);
  out.time(time);
}

export const readAttribute = (from: ByteReader): Attribute => ({
  name: from.name(),
  value: readValue(from),
  time: from.time(),
});

type Removed = CustomerRow['removedAttributes'][number];

export function writeRemoved(out: ByteWriter, { name, time }: Removed): void {
  out.text(name);
  out.time(time);
}

export const readRemoved = (from: ByteReader): Removed => ({
  name: from.name(),
  time: from.time(),
});

export function writeCustomer(out: ByteWriter, customer: CustomerRow): void {
  const { cold, eventIds, filtered, attributes, journeys, stepPages, erasedAt } = customer;
  const parts =
    (customer.sales.isEmpty ? 0 : SALES) |
    (customer.memberships.length > 0 ? MEMBERSHIPS : 0) |
    (eventIds.size + eventIds.pages > 0 ? EVENT_IDS : 0) |
    (attributes.length > 0 ? ATTRIBUTES : 0) |
    (journeys.pages > 0 ? JOURNEYS : 0) |
    (stepPages > 0 ? STEPS : 0) |
    (customer.hasUnpagedSales ? UNPAGED : 0) |
    (filtered.length > 0 ? FILTERED : 0) |
    (erasedAt !== null ? ERASED : 0) |
    (customer.profileNumber > 0 ? PROFILE : 0) |
    (customer.otherIds > 0 ? OTHER_IDS : 0) |
    (customer.published ? PUBLISHED : 0) |
    (customer.isHeld ? HELD : 0) |
    (customer.removedAttributes.length > 0 ? REMOVED : 0) |
    (customer.productEpoch > 0 ? EPOCH : 0) |
    (customer.droppedEntries > 0 ? DROPPED : 0);
  out.unsigned(parts);
  writeTotals(out, customer, cold, customer.archive ? keptSumsOf(customer) : undefined);
  cold.names.write(out, customer.labels);
  if (parts & SALES) customer.sales.write(out);
  if (parts & MEMBERSHIPS) {
    out.unsigned(customer.memberships.length);
    for (const each of customer.memberships) writeMembership(out, each, cold.names);
  }
  if (parts & EVENT_IDS) {
    writeSet(out, eventIds);
    out.word(customer.eventIdsUntil);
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
  if (parts & FILTERED) {
    out.list(filtered, (_, totals) => {
      cold.dictionary.write(out, totals.filter);
      writeTotals(out, totals, cold);
    });
  }
  if (erasedAt !== null) out.time(erasedAt);
  if (parts & PROFILE) out.unsigned(customer.profileNumber);
  if (parts & OTHER_IDS) out.unsigned(customer.otherIds);
  if (customer.published) out.list(customer.published, (_, figure) => out.signed(figure));
  if (parts & REMOVED) out.list(customer.removedAttributes, writeRemoved);
  if (parts & EPOCH) out.unsigned(customer.productEpoch);
  if (parts & DROPPED) out.unsigned(customer.droppedEntries);
}

/** Decodes a hot row into `customer`, which must come straight from `newCustomer`. */
export function readCustomer(from: ByteReader, customer: CustomerRow): CustomerRow {
  const { cold } = customer;
  const parts = from.unsigned();
  readTotals(from, customer, cold, 0);
  customer.labels = cold.names.read(from);
  if (parts & SALES) customer.sales.read(from);
  for (let left = parts & MEMBERSHIPS ? from.count() : 0; left > 0; left--)
    customer.memberships.push(readMembership(from, cold.names));
  if (parts & EVENT_IDS) {
    readSet(from, customer.eventIds);
    customer.eventIdsUntil = from.word();
  }
  if (parts & ATTRIBUTES) customer.attributes = from.list(readAttribute);
  if (parts & JOURNEYS) {
    customer.journeys.pages = from.unsigned();
    customer.journeys.size = from.unsigned();
  }
  if (parts & STEPS) {
    customer.stepPages = from.unsigned();
    customer.oldestStep = from.time();
  }
  customer.hasUnpagedSales = (parts & UNPAGED) !== 0;
  for (let left = parts & FILTERED ? from.count() : 0; left > 0; left--) {
    const totals = filteredOf(customer, cold.dictionary.read(from) ?? '');
    readTotals(from, totals, cold, customer.filtered.length);
  }
  if (parts & ERASED) customer.erasedAt = from.time();
  if (parts & PROFILE) customer.profileNumber = from.unsigned();
  if (parts & OTHER_IDS) customer.otherIds = from.unsigned();
  if (parts & PUBLISHED) customer.published = from.list(() => from.signed());
  customer.isHeld = (parts & HELD) !== 0;
  if (parts & REMOVED) customer.removedAttributes = from.list(readRemoved);
  customer.productEpoch = parts & EPOCH ? from.unsigned() : 0;
  if (parts & DROPPED) customer.droppedEntries = from.unsigned();
  return customer;
}
