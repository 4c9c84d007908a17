// What remembered event ids cost once traffic has been steady for longer than they are kept. The
// engine lives through the days on a made-up clock. Its rows are then what a compacted changelog
// holds, and a real instance restores them from a real broker.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { configSchema } from '../../dist/config/schema.js';
import { toSettings } from '../../dist/config/to-settings.js';
import { Partition } from '../../dist/engine/partition.js';
import { PartitionState } from '../../dist/engine/partition-state.js';
import { EventBatch } from '../../dist/events/event-batch.js';
import { parseEvent } from '../../dist/events/parse-event.js';
import { Brokers } from '../../dist/kafka/brokers.js';
import { Link } from '../../dist/kafka/link.js';
import { RecordBatches } from '../../dist/kafka/record-batch.js';
import { Writer } from '../../dist/kafka/writers.js';
import { Models } from '../../dist/models/model.js';
import {
  CHECKPOINT_KEY,
  checkpointFormat,
  firstCheckpoint,
} from '../../dist/runtime/kafka/partition/checkpoint.js';
import { RowStore } from '../../dist/store/row-store.js';
import { startBroker } from '../../scripts/kafka-broker.js';
import { bytesIn, count, inTurn, mediansOf, printResults } from '../measure.js';
import { listening, shoal } from '../stream/contenders.js';

const DAY_MS = 86_400_000;
/** A customer comes twice a day for ten events, and buys on every other day. */
const [DAYS, VISITS, EVENTS_A_VISIT] = [9, 2, 10];
const AT_ONCE = 500;

async function rowsAfterTraffic(customers, events, hasIds) {
  const settings = toSettings(configSchema.parse({ events }));
  const rows = new Map();
  const keep = (key, record) => rows.set(String(key), record && Buffer.from(record));
  const state = new PartitionState(new RowStore(undefined, 2 ** 31), settings);
  const start = Date.now() - DAYS * DAY_MS;
  const options = { index: 0, count: 1, settings, state, models: new Models() };
  const partition = new Partition(options, start);
  for (let visit = 1; visit <= DAYS * VISITS; visit++) {
    const time = start + (visit * DAY_MS) / VISITS;
    for (let from = 0; from < customers; from += AT_ONCE) {
      const batch = Array.from({ length: AT_ONCE * EVENTS_A_VISIT }, (_, i) => {
        const [customer, step] = [from + (i % AT_ONCE), Math.floor(i / AT_ONCE)];
        const isSale = step === 0 && (visit + customer) % (2 * VISITS) === 0;
        const what = isSale ? { type: 'purchase', amount: 20 } : { type: 'view' };
        const id = hasIds ? `${visit}-${step}` : undefined;
        return parseEvent({ id, customerId: `c${customer}`, time, ...what }, settings.calendar);
      });
      partition.apply(EventBatch.of(batch), time);
    }
    state.prepareCommit(true);
    for (const [key, record] of state.rows.changes()) keep(key, record);
    state.rows.commit(false);
    state.rows.tidy();
  }
  return [...rows].filter(([, value]) => value).map(([key, value]) => ({ key, value }));
}

/** Returns a function that restores them on an empty disk. */
async function restorer(broker, prefix, rows, data) {
  const env = { SHOAL_KAFKA_PREFIX: prefix, SHOAL_KAFKA_PARTITIONS: '1' };
  const restore = async () => {
    rmSync(data, { recursive: true, force: true });
    const program = shoal({ brokers: broker.address, data, env });
    await listening(program);
    const [value, usage] = [(performance.now() - program.startedAt) / 1000, program.usage()];
    await program.stop();
    return { value, ...usage, disk: bytesIn(data) / 2 ** 20 };
  };
  // The first start makes the topics.
  await restore();
  const checkpoint = checkpointFormat.encode(CHECKPOINT_KEY, firstCheckpoint(`${prefix}.events`));
  const messages = RecordBatches.of([...rows, { key: CHECKPOINT_KEY, value: checkpoint }]);
  const link = new Link(new Brokers([broker.address]));
  await new Writer(link).send([
    { topic: `${prefix}.changelog`, partition: 0, messages, compression: 'lz4' },
  ]);
  link.cut();
  return restore;
}

export async function run({ runs, scale, folder }) {
  const customers = AT_ONCE * Math.ceil(100 * scale);
  const broker = await startBroker();
  const contender = async (prefix, events, hasIds) =>
    restorer(
      broker,
      prefix,
      await rowsAfterTraffic(customers, events, hasIds),
      join(folder, 'data'),
    );
  try {
    const results = await inTurn(runs, {
      'all for 7 days': await contender('all', {}, true),
      'views for an hour': await contender('brief', { rememberBrowsingIdsDays: 1 / 24 }, true),
      'no ids': await contender('none', {}, false),
    });
    const work = `${count(customers)} customers, after ${DAYS} days of ${VISITS * EVENTS_A_VISIT} events each`;
    const onDisk = ([name, all]) => [name, all.map(({ disk }) => ({ value: disk }))];
    printResults(work, 'seconds from start to ready', results);
    printResults(work, 'MB on disk', Object.fromEntries(Object.entries(results).map(onDisk)));
    const medians = (key) => mediansOf(results, ['all', 'sales', 'none'], key);
    return { idsRestoreSeconds: medians('value'), idsDiskMegabytes: medians('disk') };
  } finally {
    await broker.stop();
  }
}
