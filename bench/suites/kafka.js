import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';
import { compileKafkaStreams, shoal } from '../stream/contenders.js';
import { latency, restore } from '../stream/probes.js';
import { WORKLOADS } from '../stream/receipts.js';
import { Trial } from '../stream/trial.js';

const LIVE_SECONDS = 20;
const TITLES = { shoal: 'Shoal', peer: 'Kafka Streams', against: 'the other build' };

/** Runs each contender in turn. `starts` has how each is started, under its name in --json. */
function compare(runs, starts, options, use) {
  const contenders = Object.entries(starts).map(([name, start]) => [
    TITLES[name],
    () => Trial.with({ ...options, start }, (trial) => use(trial, name)),
  ]);
  return inTurn(runs, Object.fromEntries(contenders));
}

/** Avro events with no item, category or header: throughput, latency and a restore. */
async function plainEvents(runs, starts, options) {
  const checked = new Set();
  let slowest = Number.POSITIVE_INFINITY;
  const results = await compare(runs, starts, options, async (trial, name) => {
    const throughput = await trial.throughput();
    slowest = Math.min(slowest, throughput.value);
    const live = await latency(trial, slowest / 2, LIVE_SECONDS);
    const restored = await restore(trial);
    if (!checked.has(name)) await trial.check();
    checked.add(name);
    return { throughput, live, restored };
  });
  const phase = (name) =>
    Object.fromEntries(
      Object.entries(results).map(([who, all]) => [who, all.map((each) => each[name])]),
    );
  const print = (name, work, unit) => printResults(work, unit, phase(name));
  const medians = (name, key) => mediansOf(phase(name), Object.keys(starts), key);
  print('throughput', workOf('Avro events', options), 'events/s');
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
}

const workOf = (title, { events, customers }) =>
  `Kafka to Kafka, ${count(events)} ${title}, of ${count(customers)} customers`;

export async function run({ runs, scale, folder, against }) {
  const peer = await compileKafkaStreams(folder);
  const registry = await startRegistry();
  const builds = {
    shoal,
    ...(against && { against: (options) => shoal({ ...options, checkout: against }) }),
  };
  const sized = (events) => ({
    registry: registry.url,
    data: join(folder, 'data'),
    events: Math.round(events * scale),
    customers: Math.round((events / 5) * scale),
  });
  try {
    const measures = await plainEvents(runs, { ...builds, peer }, sized(5e6));
    for (const [measure, { title, ...workload }] of Object.entries(WORKLOADS)) {
      const options = { ...sized(2e6), ...workload };
      const results = await compare(runs, builds, options, (trial) => trial.checkedThroughput());
      printResults(workOf(title, options), 'events/s', results);
      measures[measure] = mediansOf(results, Object.keys(builds));
    }
    return measures;
  } finally {
    await registry.stop();
  }
}
