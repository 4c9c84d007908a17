// A damaged row fails its checksum. With the checksum made good, unpacking it must still end.
import assert from 'node:assert/strict';
import { ByteReader } from '../../../dist/base/byte-reader.js';
import { Damage } from '../../../dist/base/errors.js';
import { configSchema } from '../../../dist/config/schema.js';
import { toSettings } from '../../../dist/config/to-settings.js';
import { readCustomer } from '../../../dist/customers/customer-layout.js';
import { ID_AT } from '../../../dist/customers/row-key.js';
import { Shop } from '../../../dist/demo/shop.js';
import { Partition } from '../../../dist/engine/partition.js';
import { PartitionState } from '../../../dist/engine/partition-state.js';
import { EventBatch } from '../../../dist/events/event-batch.js';
import { parseEvent } from '../../../dist/events/parse-event.js';
import { Models } from '../../../dist/models/model.js';
import { checkRecord, FRAME_BYTES } from '../../../dist/store/record-format.js';
import { RowStore } from '../../../dist/store/row-store.js';
import { mutate, oneOf } from '../mutate.js';

const NOW = Date.UTC(2030, 0);
const settings = toSettings(
  configSchema.parse({
    segmentations: { tier: { rules: { Big: 'monetary > 100' }, otherwise: 'Small' } },
    audiences: { buyers: { when: 'frequency > 0', holdout: 0.5 } },
  }),
);
const state = new PartitionState(new RowStore(undefined, 2 ** 26), settings);
const shop = new Shop(1, 19_000, 1);
const events = Array.from({ length: 300 }, () => shop.tradeDay()).flat();
new Partition({ index: 0, count: 1, settings, state, models: new Models() }, NOW).apply(
  EventBatch.of(events.map((event) => parseEvent(event, settings.calendar))),
  NOW,
  { transition() {}, expense() {} },
);
const ROWS = state.rows.changes().filter(([, record]) => record);
const PAGES = new Map(ROWS.map(([key, record]) => [String(key), record]));
const HOT_ROWS = ROWS.filter(([key]) => String(key).startsWith('C'));

export function attempt(random) {
  const [key, record] = oneOf(random, ROWS);
  const damaged = mutate(record, random);
  if (!damaged.equals(record)) assert.throws(() => checkRecord(key, damaged, 'A row'), Damage);
  const damage = (bytes) => new ByteReader(random() < 0.5 ? mutate(bytes, random) : bytes);
  const [hotKey, hotRow] = oneOf(random, HOT_ROWS);
  // The pages of the sales log, their summaries and their index are damaged as they are read.
  const get = (pageKey) => {
    const page = PAGES.get(pageKey.bytes.toString(undefined, 0, pageKey.length));
    return page && damage(page.subarray(FRAME_BYTES));
  };
  try {
    const customer = state.create(String(hotKey).slice(ID_AT), { get, put() {} });
    const { sales } = readCustomer(damage(hotRow.subarray(FRAME_BYTES)), customer);
    for (const { order } of sales.all().slice(0, 20)) sales.ofOrder(order);
    sales.summary();
    return 'read';
  } catch (error) {
    assert.ok(error instanceof RangeError, error.stack);
    return 'refused';
  }
}
