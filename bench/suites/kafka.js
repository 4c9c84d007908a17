import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';
import { compileKafkaStreams, shoal } from '../stream/contenders.js';
import { latency, restore } from '../stream/probes.js';
import { Trial } from '../stream/trial.js';

const LIVE_SECONDS = 20;

export async function run({ runs, scale, folder }) {
  const [events, customers] = [5e6, 1e6].map((count) => Math.round(count * scale));
  const kafkaStreams = await compileKafkaStreams(folder);
  const registry = await startRegistry();
  const checked = new Set();
  let slowest = Number.POSITIVE_INFINITY;
  const contender = (start) => () =>
    Trial.with(
      { start, registry: registry.url, data: join(folder, 'data'), events, customers },
      async (trial) => {
        const throughput = await trial.throughput();
        slowest = Math.min(slowest, throughput.value);
        const live = await latency(trial, slowest / 2, LIVE_SECONDS);
        const restored = await restore(trial);
        if (!checked.has(start)) await trial.check();
        checked.add(start);
        return { throughput, live, restored };
      },
    );
  try {
    const results = await inTurn(runs, {
      Shoal: contender(shoal),
      'Kafka Streams': contender(kafkaStreams),
    });
    const phase = (name) =>
      Object.fromEntries(
        Object.entries(results).map(([who, all]) => [who, all.map((each) => each[name])]),
      );
    const print = (name, work, unit) => printResults(work, unit, phase(name));
    const medians = (name, key) => mediansOf(phase(name), ['shoal', 'peer'], key);
    print(
      'throughput',
      `Kafka to Kafka, ${count(events)} Avro events of ${count(customers)} customers`,
      'events/s',
    );
    print(
      'live',
      `From event to committed record, at ${count(slowest / 2)} events a second`,
      'p99 ms',
    );
    print('restored', 'Restore on an empty disk', 's');
    return {
      eventsPerSecond: medians('throughput'),
      cpuSeconds: medians('throughput', 'cpuSeconds'),
      peakMegabytes: medians('throughput', 'megabytes'),
      p99Milliseconds: medians('live'),
      restoreSeconds: medians('restored'),
    };
  } finally {
    await registry.stop();
  }
}
