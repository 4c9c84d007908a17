// One contender on a broker of its own.
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Registry } from '../../dist/ingest/records/registry.js';
import { schemaText, schemaType } from '../../dist/ingest/records/schemas.js';
import { Brokers } from '../../dist/kafka/brokers.js';
import { Link } from '../../dist/kafka/link.js';
import { PartitionReader } from '../../dist/kafka/partition-reader.js';
import { Writer } from '../../dist/kafka/writers.js';
import { startBroker } from '../../scripts/kafka-broker.js';
import { INPUT, isProbe, PARTITIONS, Sales } from './sales.js';

export const OUTPUT = 'shoal.segments';
const FORWARDED = 'shoal.forwarded';
const LIMIT_MS = 3_600_000;
const SENT_AT_ONCE = 30_000;
const partitions = [...Array(PARTITIONS).keys()];

export class Trial {
  /** Runs `use` once the input is on the broker and the contender has been started. */
  static async with({ start, registry, data, events, customers, kind, form }, use) {
    const broker = await startBroker();
    const trial = new Trial();
    trial.link = new Link(new Brokers([broker.address]));
    trial.writer = new Writer(trial.link);
    trial.admin = trial.link.kafka.admin();
    trial.emptyDisk = () => rmSync(data, { recursive: true, force: true });
    trial.start = (env) => {
      trial.program = start({ brokers: broker.address, registry, data, env });
    };
    try {
      await trial.#load(events, customers, registry, kind, form);
      trial.emptyDisk();
      trial.start();
      return await use(trial);
    } finally {
      await trial.program?.stop('SIGKILL');
      trial.link.cut();
      await broker.stop();
    }
  }

  async #load(events, customers, registry, kind, form) {
    const compacted = [{ name: 'cleanup.policy', value: 'compact' }];
    const topics = [{ topic: form?.topic ?? INPUT }, { topic: OUTPUT, configEntries: compacted }];
    await this.admin.connect();
    await this.admin.createTopics({
      topics: topics.map((topic) => ({ ...topic, numPartitions: PARTITIONS })),
      waitForLeaders: false,
    });
    const schemaId = await new Registry(registry).register(`${INPUT}-value`, schemaText('event'));
    this.sales = new Sales(events, customers, schemaId, kind, form);
    while (this.sales.sent < events)
      await this.writer.send(this.sales.next(Math.min(SENT_AT_ONCE, events - this.sales.sent)));
  }

  async until(isSo, pause = 200) {
    for (const start = Date.now(); !(await isSo()); await sleep(pause)) {
      if (this.program.hasExited || Date.now() - start > LIMIT_MS)
        throw new Error(`It stopped, or hangs:\n${this.program.stderr.slice(-2_000)}`);
    }
  }

  async #committed(topic = this.sales.topic) {
    const [{ partitions }] = await this.admin
      .fetchOffsets({ groupId: 'shoal', topics: [topic] })
      .catch(() => [{ partitions: [] }]);
    return partitions.reduce((sum, { offset }) => sum + Math.max(0, Number(offset)), 0);
  }

  /** Events a second, from the first commit to the last, so that starting up is left out. */
  async throughput() {
    await this.until(() => this.#committed());
    const [start, first] = [performance.now(), await this.#committed()];
    await this.until(async () => (await this.#committed()) >= this.sales.events);
    if (this.sales.form.isForwarded) {
      const ends = await this.admin.fetchTopicOffsets(FORWARDED);
      const end = ends.reduce((sum, { high }) => sum + Number(high), 0);
      await this.until(async () => (await this.#committed(FORWARDED)) >= end);
    }
    const seconds = (performance.now() - start) / 1000;
    return { value: (this.sales.events - first) / seconds, ...this.program.usage() };
  }

  /** Events a second over `count` further ones, which are sent at once. */
  async backlog(count) {
    const loads = Array.from({ length: Math.ceil(count / SENT_AT_ONCE) }, (_, i) =>
      this.sales.nextEncoded(Math.min(SENT_AT_ONCE, count - i * SENT_AT_ONCE)),
    );
    const [start, before] = [performance.now(), this.program.usage()];
    for (const batches of loads) await this.writer.send(batches);
    await this.until(async () => (await this.#committed()) >= this.sales.sent);
    const value = (1000 * count) / (performance.now() - start);
    return { value, ...this.program.usageSince(before) };
  }

  /** Throws unless each customer's last record has their true totals. */
  async check() {
    const type = schemaType('customer-record');
    const { orders, cents, customers } = this.sales;
    const isRight = new Uint8Array(customers);
    for (const partition of partitions) {
      for await (const messages of new PartitionReader(this.link, OUTPUT, partition).readToEnd()) {
        for (const { key, value } of messages.filter(({ key }) => !isProbe(key))) {
          const { frequency, monetary } = type.fromBuffer(value.subarray(5)).features;
          const i = Number(key.toString().slice(1));
          isRight[i] = Number(frequency === orders[i] && monetary === cents[i] / 100);
        }
      }
    }
    if (isRight.includes(0)) throw new Error(`The record of c${isRight.indexOf(0)} is wrong`);
  }

  /** Shows `onMessage` what is committed to a topic from now on. Returns a function that ends it. */
  async follow(topic, onMessage) {
    let isOver = false;
    const ends = await this.admin.fetchTopicOffsets(topic);
    const readers = ends.map(async ({ partition, offset }) => {
      const reader = new PartitionReader(this.link, topic, partition, Number(offset));
      while (!isOver) for (const message of (await reader.read(500)).messages) onMessage(message);
    });
    return () => {
      isOver = true;
      return Promise.all(readers);
    };
  }

  /** Stops the contender, and waits until the group has let it go. */
  async stop() {
    await this.program.stop();
    while ((await this.admin.describeGroups(['shoal'])).groups[0].members.length > 0)
      await sleep(200);
  }

  async checkedThroughput() {
    const throughput = await this.throughput();
    await this.check();
    return throughput;
  }
}
