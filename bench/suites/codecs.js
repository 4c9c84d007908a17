// What each compression costs the reader of the input. The broker compresses the batches itself,
// with the code of Java's producer, whose zstd frames state a window and no content size.
import { Brokers } from '../../dist/kafka/brokers.js';
import { Link } from '../../dist/kafka/link.js';
import { PartitionReader } from '../../dist/kafka/partition-reader.js';
import { TopicAdmin } from '../../dist/kafka/topic-admin.js';
import { Writer } from '../../dist/kafka/writers.js';
import { startBroker } from '../../scripts/kafka-broker.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';
import { Sales } from '../stream/sales.js';

const CODECS = {
  uncompressed: { 'compression.type': 'uncompressed' },
  gzip: { 'compression.type': 'gzip' },
  snappy: { 'compression.type': 'snappy' },
  lz4: { 'compression.type': 'lz4' },
  zstd: { 'compression.type': 'zstd' },
  // This level states a window of 8 MiB, where the default one states 2.
  zstdLevel17: { 'compression.type': 'zstd', 'compression.zstd.level': '17' },
};
/** A till sends a few events at a time, and a replay sends many. */
const SHAPES = {
  small: { batches: 2_000, events: 5 },
  large: { batches: 200, events: 1_000 },
};

async function fill(link, topics, { batches, events }) {
  const writer = new Writer(link);
  const sales = new Sales(batches * events, Math.ceil((batches * events) / 5), 1);
  for (let i = 0; i < batches; i++) {
    const messages = sales.next(events).flatMap((batch) => batch.messages);
    await writer.send(topics.map((topic) => ({ topic, partition: 0, messages })));
  }
}

/** The time that it takes to read a topic from its start, in microseconds an event. */
async function timeReading(reader, events) {
  reader.position = 0;
  const start = performance.now();
  let read = 0;
  for await (const messages of reader.readToEnd()) read += messages.length;
  if (read !== events) throw new Error(`${reader.topic} gave ${read} of ${events} events.`);
  return { value: (1000 * (performance.now() - start)) / events };
}

async function measure(link, shape, size, runs) {
  const codecs = Object.keys(CODECS);
  const topicOf = (codec) => `${shape}-${codec}`;
  const admin = await TopicAdmin.connect(link);
  await admin.create(
    codecs.map((codec) => ({
      name: topicOf(codec),
      partitions: 1,
      replicas: 1,
      settings: CODECS[codec],
    })),
  );
  await fill(link, codecs.map(topicOf), size);
  const contenders = Object.fromEntries(
    codecs.map((codec) => {
      const reader = new PartitionReader(link, topicOf(codec), 0);
      return [codec, () => timeReading(reader, size.batches * size.events)];
    }),
  );
  // The first round connects, and loads and compiles the codecs.
  await inTurn(1, contenders);
  const results = await inTurn(runs, contenders);
  const work = `Reading ${count(size.batches)} batches of ${count(size.events)} events`;
  printResults(work, 'µs an event', results);
  const times = mediansOf(results, codecs);
  return {
    [`${shape}BatchMicrosecondsPerEvent`]: times,
    [`${shape}BatchTimeOverUncompressed`]: Object.fromEntries(
      codecs.map((codec) => [codec, times[codec] / times.uncompressed]),
    ),
  };
}

export async function run({ runs, scale }) {
  const broker = await startBroker();
  const link = new Link(new Brokers([broker.address]));
  const measures = {};
  try {
    for (const [shape, { batches, events }] of Object.entries(SHAPES)) {
      const size = { batches: Math.ceil(batches * scale), events };
      Object.assign(measures, await measure(link, shape, size, runs));
    }
    return measures;
  } finally {
    link.cut();
    await broker.stop();
  }
}
