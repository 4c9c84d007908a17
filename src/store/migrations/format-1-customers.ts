// Rewrites format 1's customer rows in the present layout. Each old row is deleted in the commit that
// writes its replacement, so an upgrade that is killed resumes with the old rows that remain.
import { ByteReader } from '../../base/byte-reader.js';
import { Damage } from '../../base/errors.js';
import { fingerprintOfText } from '../../base/hashing.js';
import type { PartitionState } from '../../engine/partition-state.js';
import type { CustomerRow, StoredPurchases } from '../../state/customer.js';
import { addScope } from '../../state/customer-layout.js';
import { JOURNEYS } from '../../state/journey-rows.js';
import { EVENT_IDS, ORDERS, orderOfDay, orderValueOf, secondOf } from '../../state/marks.js';
import { RowKey } from '../../state/row-key.js';
import type { Disk } from '../disk.js';
import { checkRecord, FRAME_BYTES, integerFormat } from '../record-format.js';
import {
  OLD_PROGRESS_KEY,
  type OldPurchases,
  oldJourneyFormat,
  oldOrderFormat,
  readOldCustomer,
  splitKey,
} from './format-1-rows.js';

const ROWS_PER_COMMIT = 8_192;

type OldRow = [key: string, record: Buffer];

/** `key` is `o` and an order id, or `d` and a day. */
function addOrder(customer: CustomerRow, to: StoredPurchases, key: string, value: number): void {
  const order = key[0] === 'd' ? orderOfDay(Number(key.slice(1))) : fingerprintOfText(key.slice(1));
  ORDERS.add(customer.cold, to.orders, { ...order, value });
}

function addEventId(customer: CustomerRow, id: string, until: number): void {
  const value = secondOf(until);
  const { eventIds, eventIdsUntil } = customer;
  const mark = { ...fingerprintOfText(id), value };
  customer.eventIdsUntil = eventIds.size > 0 ? Math.max(eventIdsUntil, value) : value;
  // An id that had expired and came again may be there twice.
  const twin = EVENT_IDS.change(customer.cold, eventIds, mark.hash).find(
    ({ hash, check }) => hash === mark.hash && check === mark.check,
  );
  if (twin) twin.value = Math.max(twin.value, value);
  else EVENT_IDS.add(customer.cold, eventIds, mark);
}

function upgradeCustomer(customer: CustomerRow, [key, record]: OldRow): void {
  checkRecord(key, record, 'A stored record');
  const old = readOldCustomer(new ByteReader(record, FRAME_BYTES));
  const copy = ({ ledger, categories, orders }: OldPurchases, to: StoredPurchases): void => {
    Object.assign(to, { ledger, categories });
    for (const [order, number] of orders)
      addOrder(customer, to, order, orderValueOf((number >> 1) - 1, (number & 1) === 1));
  };
  copy(old.purchases, customer);
  for (const [filter, purchases] of old.scopes) copy(purchases, addScope(customer, filter));
  for (const [id, second] of old.eventIds) addEventId(customer, id, 1000 * second);
  const { attributes, labels, erasedAt, profileNumber } = old;
  Object.assign(customer, { attributes, labels, erasedAt, profileNumber });
}

function upgradeOrder(customer: CustomerRow, row: OldRow): void {
  const { day, promotion } = oldOrderFormat.decode(...row);
  const { key } = splitKey(row[0]);
  // An order of an event filter is under `s`, the filter's length, a colon and the filter.
  const [head = '', length = 0] = /^s(\d+):/.exec(key) ?? [];
  const end = head.length + Number(length);
  const filter = key.slice(head.length, end);
  const scope = customer.scopes.find((each) => head && each.filter === filter);
  addOrder(customer, scope ?? customer, key.slice(end), orderValueOf(day, promotion));
}

function upgradeEventId(customer: CustomerRow, row: OldRow): void {
  addEventId(customer, splitKey(row[0]).key, integerFormat.decode(...row));
}

function upgradeJourney(customer: CustomerRow, row: OldRow, state: PartitionState): void {
  const journey = { ...oldJourneyFormat.decode(...row), earlier: null, basis: null };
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

/** The disk must be up to date at the start. No label changes, so no transition is published. */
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
