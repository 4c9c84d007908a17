// What one more event costs a customer who has bought daily for ten years, and one who has for one.
// It is the engine alone, since a broker's fixed costs would hide a difference.
import { join } from 'node:path';
import { ByteWriter } from '../../dist/base/byte-writer.js';
import { configSchema } from '../../dist/config/schema.js';
import { toSettings } from '../../dist/config/to-settings.js';
import { Partition } from '../../dist/engine/partition.js';
import { PartitionState } from '../../dist/engine/partition-state.js';
import { EventBatch } from '../../dist/events/event-batch.js';
import { parseEvent } from '../../dist/events/parse-event.js';
import { Learner } from '../../dist/models/learner.js';
import { Models } from '../../dist/models/model.js';
import { writeCustomerRecord } from '../../dist/runtime/kafka/output/output-writers.js';
import { LevelDisk } from '../../dist/store/level-disk.js';
import { RowStore } from '../../dist/store/row-store.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';

const DAY_MS = 86_400_000;
const TIMED_DAYS = 32;
const EVENTS = {
  event: ['A new order', undefined],
  edit: ['An edit of an order of 2 days ago', 2],
  oldEdit: ['An edit of an order of 200 days ago', 200],
};
const AGES = ['tenYears', 'oneYear'];

const settings = toSettings(configSchema.parse({}));
const out = new ByteWriter();
const outputs = {
  record: (standing) => writeCustomerRecord(out.begin(0), standing),
  transition() {},
};

/** Customers who each buy once a day. A day is one commit. */
class Shop {
  #day = 10_000;
  #models = new Models();

  constructor(disk, customers) {
    this.customers = customers;
    this.state = new PartitionState(new RowStore(disk, 2 ** 29), settings);
    const options = { index: 0, count: 1, settings, state: this.state, models: this.#models };
    this.partition = new Partition(options, this.#now);
  }

  get #now() {
    return this.#day * DAY_MS;
  }

  /** So that an event is labelled and forecast for, as in a running service. */
  async learn() {
    const learner = new Learner(settings, this.#models);
    let swept;
    while (!swept) swept = await this.partition.sweep(this.#now, outputs);
    for (const sample of swept.samples) learner.learn(sample, this.#now);
    for (const model of learner.review(this.#now + 60_000).models) this.#models.adopt(model);
    if (!this.#models.all().some(({ spend }) => spend)) throw new Error('No spend model was made.');
    this.#commit();
  }

  /** An event's changelog bytes, before compression, and its CPU time. With `age`, the events edit orders of that many days ago. */
  trade(days, age) {
    let [bytes, microseconds] = [0, 0];
    for (let i = 0; i < days; i++) {
      const batch = this.#nextDay();
      const edits = age && this.#ordersOf(this.#day - age, 1);
      if (edits) this.#apply(batch);
      const before = process.cpuUsage();
      bytes += this.#apply(edits || batch);
      const { user, system } = process.cpuUsage(before);
      microseconds += user + system;
    }
    const events = days * this.customers;
    return { value: microseconds / events, bytes: bytes / events };
  }

  #nextDay() {
    return this.#ordersOf(++this.#day, 0);
  }

  #ordersOf(day, extra) {
    const orderOf = (_, i) => ({
      customerId: `c${i}`,
      type: 'order',
      time: day * DAY_MS,
      updatedAt: this.#now,
      orderId: `o${day}-${i}`,
      amount: extra + (500 + 7 * i + ((day * (i + 31)) % 900)) / 100,
    });
    const orders = Array.from({ length: this.customers }, orderOf);
    return EventBatch.of(orders.map((order) => parseEvent(order, settings.calendar)));
  }

  #apply(batch) {
    this.partition.apply(batch, this.#now, outputs);
    return this.#commit();
  }

  #commit() {
    const { rows } = this.state;
    const lengthOf = (span) => (span ? span.end - span.start : 0);
    let bytes = 0;
    this.state.prepareCommit(false);
    rows.visitChanges((key, record) => {
      bytes += lengthOf(key) + lengthOf(record);
    });
    rows.commit(false);
    rows.tidy();
    return bytes;
  }
}

export async function run({ runs, scale, folder }) {
  const customers = Math.max(200, Math.round(1_000 * scale));
  // Every row stays in memory, so the disk stays empty.
  const disk = await LevelDisk.open(join(folder, 'data'));
  const contender = async (years) => {
    const shop = new Shop(disk, customers);
    shop.trade(365 * years - TIMED_DAYS);
    await shop.learn();
    shop.trade(TIMED_DAYS);
    return shop;
  };
  try {
    const [older, younger] = [await contender(10), await contender(1)];
    const asBytes = ([age, all]) => [age, all.map(({ bytes }) => ({ value: bytes }))];
    const medians = {};
    for (const [name, [title, age]] of Object.entries(EVENTS)) {
      const results = await inTurn(runs, {
        'ten years': () => older.trade(TIMED_DAYS, age),
        'one year': () => younger.trade(TIMED_DAYS, age),
      });
      const work = `${title}, of ${count(customers)} customers who buy daily`;
      printResults(work, 'CPU µs', results);
      printResults(
        work,
        'changelog bytes',
        Object.fromEntries(Object.entries(results).map(asBytes)),
      );
      medians[`${name}CpuMicroseconds`] = mediansOf(results, AGES);
      medians[`${name}ChangelogBytes`] = mediansOf(results, AGES, 'bytes');
    }
    return medians;
  } finally {
    await disk.close();
  }
}
