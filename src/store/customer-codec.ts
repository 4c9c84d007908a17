// A customer's bytes. Every event reads and writes them, so they are laid out by hand: Avro took
// three times the room for a ledger. Any change here needs a new format and a migration.

import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import type { AttributeValue } from '../events/event.js';
import type { Customer, Label, LedgerDay, Purchases } from '../state/customer.js';
import type { Codec } from './record-format.js';

const [FALSE, TRUE, NUMBER, TEXT] = [0, 1, 2, 3];

function writeLedger(out: ByteWriter, ledger: readonly LedgerDay[]): void {
  out.unsigned(ledger.length);
  let day = 0;
  for (const entry of ledger) {
    const isPlain = entry.promotionOrders + entry.promotionSpent + entry.refunded === 0;
    out.signed(2 * (entry.day - day) + (isPlain ? 0 : 1));
    day = entry.day;
    out.unsigned(entry.orders);
    out.unsigned(entry.lines);
    out.unsigned(entry.items);
    out.unsigned(entry.spent);
    if (isPlain) continue;
    out.unsigned(entry.promotionOrders);
    out.unsigned(entry.promotionSpent);
    out.unsigned(entry.refunded);
  }
}

function readLedger(from: ByteReader): LedgerDay[] {
  const ledger = new Array<LedgerDay>(from.unsigned());
  let day = 0;
  for (let i = 0; i < ledger.length; i++) {
    const step = from.signed();
    const isPlain = (step & 1) === 0;
    day += step >> 1;
    ledger[i] = {
      day,
      orders: from.unsigned(),
      lines: from.unsigned(),
      items: from.unsigned(),
      spent: from.unsigned(),
      promotionOrders: isPlain ? 0 : from.unsigned(),
      promotionSpent: isPlain ? 0 : from.unsigned(),
      refunded: isPlain ? 0 : from.unsigned(),
    };
  }
  return ledger;
}

function writePurchases(out: ByteWriter, { ledger, orders, categories }: Purchases): void {
  writeLedger(out, ledger);
  out.text(orders);
  out.unsigned(categories.length);
  for (const { name, spent } of categories) {
    out.text(name);
    out.unsigned(spent);
  }
}

function readList<Item>(from: ByteReader, readItem: (from: ByteReader) => Item): Item[] {
  const items = new Array<Item>(from.unsigned());
  for (let i = 0; i < items.length; i++) items[i] = readItem(from);
  return items;
}

const readCategory = (from: ByteReader): Purchases['categories'][number] => ({
  name: from.name(),
  spent: from.unsigned(),
});

const readScope = (from: ByteReader): Customer['scopes'][number] => ({
  filter: from.name(),
  ledger: readLedger(from),
  orders: from.text(),
  categories: readList(from, readCategory),
});

function writeValue(out: ByteWriter, value: AttributeValue): void {
  if (typeof value === 'boolean') {
    out.unsigned(value ? TRUE : FALSE);
  } else if (typeof value === 'number') {
    out.unsigned(NUMBER);
    out.double(value);
  } else {
    out.unsigned(TEXT);
    out.text(value);
  }
}

function readValue(from: ByteReader): AttributeValue {
  const kind = from.unsigned();
  if (kind === TEXT) return from.text();
  return kind === NUMBER ? from.double() : kind === TRUE;
}

const readAttribute = (from: ByteReader): Customer['attributes'][number] => ({
  name: from.name(),
  value: readValue(from),
  time: from.unsigned(),
});

function writeNullable(out: ByteWriter, value: number | null): void {
  out.unsigned(value === null ? 0 : value + 1);
}

function readNullable(from: ByteReader): number | null {
  const value = from.unsigned();
  return value === 0 ? null : value - 1;
}

function writeLabel(out: ByteWriter, label: Label): void {
  out.text(label.segmentation);
  out.unsigned(label.id);
  out.text(label.name);
  out.unsigned(label.since);
  writeNullable(out, label.left);
  out.unsigned(label.modelVersion);
}

const readLabel = (from: ByteReader): Label => ({
  segmentation: from.name(),
  id: from.unsigned(),
  name: from.name(),
  since: from.unsigned(),
  left: readNullable(from),
  modelVersion: from.unsigned(),
});

export const customerCodec: Codec<Customer> = {
  write(out, customer) {
    out.text(customer.id);
    writePurchases(out, customer);
    out.unsigned(customer.scopes.length);
    for (const scope of customer.scopes) {
      out.text(scope.filter);
      writePurchases(out, scope);
    }
    out.unsigned(customer.attributes.length);
    for (const { name, value, time } of customer.attributes) {
      out.text(name);
      writeValue(out, value);
      out.unsigned(time);
    }
    out.text(customer.eventIds);
    out.unsigned(customer.moreEventIdsUntil);
    writeNullable(out, customer.erasedAt);
    out.unsigned(customer.profileNumber);
    out.unsigned(customer.labels.length);
    for (const label of customer.labels) writeLabel(out, label);
  },

  read: (from) => ({
    id: from.text(),
    ledger: readLedger(from),
    orders: from.text(),
    categories: readList(from, readCategory),
    scopes: readList(from, readScope),
    attributes: readList(from, readAttribute),
    eventIds: from.text(),
    moreEventIdsUntil: from.unsigned(),
    erasedAt: readNullable(from),
    profileNumber: from.unsigned(),
    labels: readList(from, readLabel),
  }),
};
