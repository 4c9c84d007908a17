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
const TRANSITIONS = 'shoal.transitions';
const FORWARDED = 'shoal.forwarded';
const LIMIT_MS = 3_600_000;
const POLL_MS = 100;
const SENT_AT_ONCE = 30_000;
const partitions = [...Array(PARTITIONS).keys()];

export class Trial {
  /** A batch for each partition, of its last event. */
  #lastEvents = [];

  /** Runs `use` once the input is on the broker and the contender has been started. */
  static async with({ start, registry, data, events, customers, kind, form, keepsInputBusy }, use) {
    const broker = await startBroker();
    const trial = new Trial();
    trial.keepsInputBusy = keepsInputBusy;
    trial.link = new Link(new Brokers([broker.address]));
    trial.writer = new Writer(trial.link);
    trial.admin = trial.link.kafka.admin();
    trial.emptyDisk = () => rmSync(data, { recursive: true, force: true });
    // This folder stands for remote storage, such as Flink's checkpoints need: `emptyDisk` leaves it.
    const remote = `${data}-remote`;
    trial.start = (env) => {
      trial.program = start({ brokers: broker.address, registry, data, remote, env });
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
      rmSync(remote, { recursive: true, force: true });
    }
  }

  async #load(events, customers, registry, kind, form) {
    const compacted = [{ name: 'cleanup.policy', value: 'compact' }];
    const topics = [
      { topic: form?.topic ?? INPUT },
      { topic: OUTPUT, configEntries: compacted },
      { topic: TRANSITIONS },
    ];
    await this.admin.connect();
    await this.admin.createTopics({
      topics: topics.map((topic) => ({ ...topic, numPartitions: PARTITIONS })),
      waitForLeaders: false,
    });
    const schemaId = await new Registry(registry).register(`${INPUT}-value`, schemaText('event'));
    this.sales = new Sales(events, customers, schemaId, kind, form);
    while (this.sales.sent < events) {
      const batches = this.sales.next(Math.min(SENT_AT_ONCE, events - this.sales.sent));
      for (const { topic, partition, messages } of batches.filter(
        ({ messages }) => messages.length > 0,
      ))
        this.#lastEvents[partition] = { topic, partition, messages: messages.slice(-1) };
      await this.writer.send(batches);
    }
  }

  async until(isSo, pause = 200) {
    for (const start = Date.now(); !(await isSo()); await sleep(pause)) {
      if (this.program.hasExited || Date.now() - start > LIMIT_MS)
        throw new Error(`It stopped, or hangs:\n${this.program.stderr.slice(-2_000)}`);
    }
  }

  async #offsets(topic = this.sales.topic) {
    const [{ partitions }] = await this.admin
      .fetchOffsets({ groupId: 'shoal', topics: [topic] })
      .catch(() => [{ partitions: [] }]);
    return new Map(
      partitions.map(({ partition, offset }) => [partition, Math.max(0, Number(offset))]),
    );
  }

  async #committedEvents() {
    return [...(await this.#offsets()).values()].reduce((sum, offset) => sum + offset, 0);
  }

  /** Waits until all that the topic holds now has been committed. `meanwhile` runs before each look. */
  async #untilCommitted(topic, meanwhile) {
    const ends = await this.admin.fetchTopicOffsets(topic);
    await this.until(async () => {
      await meanwhile?.();
      const offsets = await this.#offsets(topic);
      return ends.every(({ partition, high }) => (offsets.get(partition) ?? 0) >= Number(high));
    }, POLL_MS);
  }

  /**
   * Events a second, from the first commit of input offsets to the last, so that starting up is left
   * out. Every contender commits its offsets when it commits the output of those events: Shoal and
   * Kafka Streams in the same transaction, and Flink when a checkpoint completes. The events of the
   * first commit are not counted, so a contender gains nothing by committing seldom.
   *
   * Flink sends offsets between polls, and a poll of an idle topic takes 10 seconds. So with
   * `keepsInputBusy`, which is for all contenders of a comparison or none, each partition's last
   * event is repeated ten times a second. Repeats are dropped, and are not counted.
   */
  async throughput() {
    await this.until(() => this.#committedEvents(), POLL_MS);
    const [start, first] = [performance.now(), await this.#committedEvents()];
    if (first > this.sales.events / 2)
      console.error('The first commit held most of the input. For a true rate, raise --scale.');
    const repeat = () => this.writer.send(this.#lastEvents);
    await this.#untilCommitted(this.sales.topic, this.keepsInputBusy ? repeat : undefined);
    if (this.sales.form.isForwarded) await this.#untilCommitted(FORWARDED);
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
    await this.#untilCommitted(this.sales.topic);
    const value = (1000 * count) / (performance.now() - start);
    return { value, ...this.program.usageSince(before) };
  }

  /** Throws unless each customer's last record has their true totals. Returns the shares of all records with a label and with a forecast. */
  async check() {
    const type = schemaType('customer-record');
    const { orders, cents, customers } = this.sales;
    const isRight = new Uint8Array(customers);
    let [records, labelled, forecast] = [0, 0, 0];
    for (const partition of partitions) {
      for await (const messages of new PartitionReader(this.link, OUTPUT, partition).readToEnd()) {
        for (const { key, value } of messages.filter(({ key }) => !isProbe(key))) {
          const { features, segments, predictions } = type.fromBuffer(value.subarray(5));
          const { frequency, monetary } = features;
          records++;
          if (Object.keys(segments).length > 0) labelled++;
          if (predictions.spend) forecast++;
          const i = Number(key.toString().slice(1));
          isRight[i] = Number(frequency === orders[i] && monetary === cents[i] / 100);
        }
      }
    }
    if (isRight.includes(0)) throw new Error(`The record of c${isRight.indexOf(0)} is wrong`);
    return { labelled: labelled / records, forecast: forecast / records };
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
    return { ...throughput, ...(await this.check()) };
  }
}
