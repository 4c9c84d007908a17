// node test/support/write-sales-fixture.js CHECKOUT
// Has the engine of a built checkout of 58ae395 fold `oldShop`, and saves its rows and what it says of them.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { keptOf, OLD_IDS, OLD_WALL_TIME, oldConfig, oldShop } from './old-shop.js';

const old = {};
for (const path of [
  ...['config/schema', 'config/to-settings', 'models/model', 'store/row-store'],
  ...['engine/fold-settings', 'engine/partition', 'engine/partition-state'],
  ...['events/event-batch', 'events/parse-event', 'state/customer', 'state/handover'],
])
  Object.assign(old, await import(resolve(process.argv[2], `dist/${path}.js`)));

function fixtureOf(labelsJourneys) {
  const settings = old.toSettings(old.configSchema.parse(oldConfig(labelsJourneys)));
  const state = new old.PartitionState(
    new old.RowStore(undefined, 2 ** 26),
    old.foldSettingsOf(settings),
  );
  const options = { index: 0, count: 1, settings, state, models: new old.Models() };
  const partition = new old.Partition(options, OLD_WALL_TIME);
  for (const events of oldShop().days) {
    const batch = old.EventBatch.of(
      events.map((event) => old.parseEvent(event, settings.calendar)),
    );
    partition.apply(batch, OLD_WALL_TIME, { transition() {}, expense() {} });
  }
  state.prepareCommit(true);
  const rows = state.rows.changes().filter(([, record]) => record);
  const each = (of) => Object.fromEntries(OLD_IDS.map((id) => [id, of(state.find(id))]));
  return {
    rows: rows.map(([key, record]) => [String(key), record.toString('base64')]),
    kept: each((customer) => keptOf(partition, customer, old.detach)),
    handovers: each((customer) =>
      old.handoverOf(customer.id, customer, settings.journeyIdleMs).flat(),
    ),
  };
}

const fixture = { logged: fixtureOf(false), labelled: fixtureOf(true) };
writeFileSync('test/fixtures/sales-by-58ae395.json.gz', gzipSync(JSON.stringify(fixture)));
