// Rewrites format 1's customer rows in the current layout. Each old row is deleted in the commit
// that writes its replacement, so an interrupted upgrade resumes with the old rows that remain.
import { ByteReader } from '../../base/byte-reader.js';
import { Damage } from '../../base/errors.js';
import { fingerprintOfText } from '../../base/hashing.js';
import type { CustomerRow } from '../../customers/customer.js';
import { EVENT_IDS, secondOf } from '../../customers/journeys/event-ids.js';
import { JOURNEYS } from '../../customers/journeys/journey-rows.js';
import { RowKey } from '../../customers/row-key.js';
import { recordSale } from '../../customers/sales/record-sale.js';
import { orderOfDay, type View } from '../../customers/sales/sale.js';
import type { PartitionState } from '../../engine/partition-state.js';
import type { Disk } from '../disk.js';
import { checkRecord, FRAME_BYTES, integerFormat } from '../record-format.js';
import { CarriedSales } from './carried-sales.js';
import {
  OLD_PROGRESS_KEY,
  oldJourneyFormat,
  oldOrderFormat,
  readOldCustomer,
  splitKey,
} from './format-1-rows.js';

const ROWS_PER_COMMIT = 8_192;

type OldRow = [key: string, record: Buffer];

/** `key` is `o` and an order id, or `d` and a day. */
function addOrder(
  to: CarriedSales,
  filter: View['filter'],
  key: string,
  day: number,
  promotion: boolean,
): void {
  const order = key[0] === 'd' ? orderOfDay(Number(key.slice(1))) : fingerprintOfText(key.slice(1));
  to.addOrderId(filter, order, day, promotion);
}

function addEventId(customer: CustomerRow, id: string, until: number): void {
  const value = secondOf(until);
  const { eventIds, eventIdsUntil } = customer;
  const remembered = { ...fingerprintOfText(id), value };
  customer.eventIdsUntil = eventIds.size > 0 ? Math.max(eventIdsUntil, value) : value;
  // An id that expired and then came again may be stored twice.
  const existing = EVENT_IDS.change(customer.cold, eventIds, remembered.hash).find(
    ({ hash, check }) => hash === remembered.hash && check === remembered.check,
  );
  if (existing) existing.value = Math.max(existing.value, value);
  else EVENT_IDS.add(customer.cold, eventIds, remembered);
}

function upgradeCustomer(customer: CustomerRow, [key, record]: OldRow): void {
  checkRecord(key, record, 'A stored record');
  const old = readOldCustomer(new ByteReader(record, FRAME_BYTES));
  const sales = new CarriedSales();
  for (const [filter, { ledger, categories, orders }] of [
    [null, old.purchases] as const,
    ...old.scopes,
  ]) {
    for (const day of ledger) sales.addDay(filter, day);
    for (const { name, spent } of categories) sales.addCategory(filter, name, spent);
    for (const [order, number] of orders)
      addOrder(sales, filter, order, (number >> 1) - 1, (number & 1) === 1);
  }
  for (const sale of sales.entries()) recordSale(customer, sale);
  for (const [id, second] of old.eventIds) addEventId(customer, id, 1000 * second);
  const { attributes, labels, erasedAt, profileNumber } = old;
  Object.assign(customer, { attributes, labels, erasedAt, profileNumber });
}

function upgradeOrder(customer: CustomerRow, row: OldRow): void {
  const { day, promotion } = oldOrderFormat.decode(...row);
  const { key } = splitKey(row[0]);
  // For an event filter's order, the key starts with `s`, the filter's length, a colon and the
  // filter.
  const [head = '', length = 0] = /^s(\d+):/.exec(key) ?? [];
  const end = head.length + Number(length);
  const sales = new CarriedSales();
  addOrder(sales, head ? key.slice(head.length, end) : null, key.slice(end), day, promotion);
  for (const sale of sales.entries()) recordSale(customer, sale);
}

function upgradeEventId(customer: CustomerRow, row: OldRow): void {
  addEventId(customer, splitKey(row[0]).key, integerFormat.decode(...row));
}

function upgradeJourney(customer: CustomerRow, row: OldRow, state: PartitionState): void {
  const journey = { ...oldJourneyFormat.decode(...row), earlier: null, browsing: null };
  state.progress.hasBrowsing ||= journey.views + journey.favorites + journey.carts > 0;
  JOURNEYS.add(customer.cold, customer.journeys, journey);
}

/** Customers come first, since the other rows are added to them. */
const STEPS = {
  'c/': upgradeCustomer,
  'o/': upgradeOrder,
  'i/': upgradeEventId,
  'j/': upgradeJourney,
};

export function hasFormat1Rows({ rows }: PartitionState): boolean {
  return rows.get(new RowKey().of(OLD_PROGRESS_KEY)) !== undefined;
}

/**
 * Every committed row must already be on `disk`. No label changes, so no transition is published.
 */
export async function upgradeCustomers(
  state: PartitionState,
  disk: Disk,
  commit: () => Promise<unknown>,
): Promise<void> {
  const key = new RowKey();
  for (const [prefix, upgradeRow] of Object.entries(STEPS)) {
    let rows = await disk.scan({ prefix, limit: ROWS_PER_COMMIT });
    while (rows.length > 0) {
      let customer: CustomerRow | undefined;
      for (const row of rows) {
        const { customerId } = splitKey(row[0]);
        if (customer?.id !== customerId) {
          if (customer) state.save(customer);
          customer = prefix === 'c/' ? state.create(customerId) : state.find(customerId);
        }
        if (!customer) throw new Damage('A stored record belongs to no customer');
        upgradeRow(customer, row, state);
        state.rows.put(key.of(row[0]), null);
      }
      if (customer) state.save(customer);
      await commit();
      rows = await disk.scan({ prefix, after: rows[rows.length - 1][0], limit: ROWS_PER_COMMIT });
    }
  }
  state.rows.put(key.of(OLD_PROGRESS_KEY), null);
  await commit();
}
