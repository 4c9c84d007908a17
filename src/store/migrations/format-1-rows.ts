// Readers for the rows of format 1. A key is TABLE/HASH/LENGTH:CUSTOMER followed by the row's own
// name, as in j/5f0c11aa/3:annsku9.
import avro from 'avsc';
import type { ByteReader } from '../../base/byte-reader.js';
import type { Customer, Purchases } from '../../customers/customer.js';
import type { Journey } from '../../customers/journeys/journey.js';
import type { Label } from '../../customers/label.js';
import { readDays } from '../../customers/ledger-day.js';
import { readValue } from '../../customers/sales/sale-layout.js';
import { array, avroFormat, record } from '../record-format.js';
import { readOldCategory } from './format-2-rows.js';

export function splitKey(rowKey: string): { customerId: string; key: string } {
  const start = rowKey.indexOf(':') + 1;
  const end = start + Number(rowKey.slice(rowKey.lastIndexOf('/', start - 1) + 1, start - 1));
  return { customerId: rowKey.slice(start, end), key: rowKey.slice(end) };
}

/** An entry is the id's length as one character, a number in characters of 7 bits, and the id. */
function readIds(from: ByteReader, digits: number): [id: string, number: number][] {
  const list = from.text();
  const ids: [string, number][] = [];
  for (let at = 0, end = 0; at < list.length; at = end) {
    end = at + 1 + digits + list.charCodeAt(at);
    let number = 0;
    for (let i = 1; i <= digits; i++) number = 128 * number + list.charCodeAt(at + i);
    ids.push([list.slice(at + 1 + digits, end), number]);
  }
  return ids;
}

function readNullable(from: ByteReader): number | null {
  const value = from.unsigned();
  return value === 0 ? null : value - 1;
}

export interface OldPurchases extends Omit<Purchases, 'archive'> {
  /** The first 32 orders. Each number is 2 × (day + 1), plus 1 for a promotion. */
  orders: [key: string, number: number][];
}

const readPurchases = (from: ByteReader): OldPurchases => ({
  ledger: readDays(from),
  orders: readIds(from, 3),
  categories: from.list(readOldCategory),
});

const readLabel = (from: ByteReader): Label => ({
  segmentation: from.text(),
  id: from.unsigned(),
  name: from.text(),
  since: from.unsigned(),
  left: readNullable(from),
  modelVersion: from.unsigned(),
});

interface OldCustomer extends Pick<Customer, 'id' | 'attributes' | 'labels'> {
  purchases: OldPurchases;
  scopes: [filter: string, OldPurchases][];
  /** The first 32 event ids, each with its expiry in epoch seconds. */
  eventIds: [id: string, second: number][];
  moreEventIdsUntil: number;
  erasedAt: number | null;
  profileNumber: number;
}

export const readOldCustomer = (from: ByteReader): OldCustomer => ({
  id: from.text(),
  purchases: readPurchases(from),
  scopes: from.list(() => [from.text(), readPurchases(from)]),
  attributes: from.list(() => ({
    name: from.text(),
    value: readValue(from),
    time: from.unsigned(),
  })),
  eventIds: readIds(from, 5),
  moreEventIdsUntil: from.unsigned(),
  erasedAt: readNullable(from),
  profileNumber: from.unsigned(),
  labels: from.list(readLabel),
});

export const oldJourneyFormat = avroFormat<Omit<Journey, 'earlier' | 'browsing'>>(
  record('Journey', {
    customerId: 'string',
    itemId: 'string',
    first: 'long',
    last: 'long',
    views: 'long',
    favorites: 'long',
    carts: 'long',
    purchases: 'long',
    spent: 'double',
    labels: array(
      record('Label', {
        segmentation: 'string',
        id: 'int',
        name: 'string',
        since: 'long',
        left: ['null', 'int'],
        modelVersion: 'int',
      }),
    ),
  }),
);

export const oldOrderFormat = avroFormat<{ day: number; promotion: boolean }>(
  record('OrderMark', { day: 'int', promotion: 'boolean' }),
);

export const OLD_PROGRESS_KEY = 'progress';

const progressType = avro.Type.forSchema(
  record('Progress', {
    basis: record('Basis', {
      timeZone: 'string',
      eventFilter: ['null', 'string'],
      scopes: array('string'),
    }),
    now: ['null', 'long'],
    customers: 'long',
    erasures: 'long',
    transitions: 'long',
    profiles: 'long',
    sweptDay: ['null', 'int'],
    published: 'string',
    idsPurgedAt: 'long',
  }) as avro.Schema,
);

/** Format 1 treated an undated profile as dated 1970, so an earlier clock means no date. */
const FIRST_REAL_TIME = Date.UTC(1971, 0);

/**
 * Returns the partition's counters under their current names. The earliest event time is unknown.
 */
export function readOldProgress({ bytes, position }: ByteReader): object {
  const { basis, now: clock, idsPurgedAt: _, ...rest } = progressType.decode(bytes, position).value;
  const now = clock >= FIRST_REAL_TIME ? clock : null;
  const times = { now, newest: now, oldest: 0, upgradedUpTo: now };
  return { ...rest, ...times, foldSettings: basis };
}
