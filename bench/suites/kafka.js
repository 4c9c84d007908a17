// Kafka to Kafka, beside Kafka Streams and Flink. --only takes the workloads plain, receipts, orders
// and browsing, and the contenders shoal, peer, flink and against.
import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, inTurn, mediansOf, printResults } from '../measure.js';
import { narrowed } from '../only.js';
import { shoal } from '../stream/contenders.js';
import { flink, kafkaStreams } from '../stream/java-peers.js';
import { latency, restore } from '../stream/probes.js';
import { WORKLOADS } from '../stream/receipts.js';
import { Trial } from '../stream/trial.js';

const LIVE_SECONDS = 20;
const TITLES = {
  shoal: 'Shoal',
  peer: 'Kafka Streams',
  flink: 'Flink',
  against: 'the other build',
};

/** Runs each contender in turn. `starts` has how each is started, under its name in --json. */
function compare(runs, starts, options, use) {
  const contenders = Object.entries(starts).map(([name, start]) => [
    TITLES[name],
    () => Trial.with({ ...options, start, keepsInputBusy: true }, use),
  ]);
  return inTurn(runs, Object.fromEntries(contenders));
}

/** Avro events with no item, category or header: throughput, latency and a restore. */
async function plainEvents(runs, starts, options) {
  let slowest = Number.POSITIVE_INFINITY;
  const results = await compare(runs, starts, options, async (trial) => {
    const throughput = await trial.throughput();
    slowest = Math.min(slowest, throughput.value);
    const live = await latency(trial, slowest / 2, LIVE_SECONDS);
    const restored = await restore(trial);
    return { throughput, live, restored, ...(await trial.check()) };
  });
  const phase = (name) =>
    Object.fromEntries(
      Object.entries(results).map(([who, all]) => [who, all.map((each) => each[name])]),
    );
  const print = (name, work, unit) => printResults(work, unit, phase(name));
  const medians = (name, key) => mediansOf(phase(name), Object.keys(starts), key);
  print('throughput', workOf('Avro events', options), 'events/s');
  printShares(results[TITLES.shoal]);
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

/** Shoal starts with no models, and does less for an event until it has learned them. */
function printShares(runs = []) {
  const shares = (key) => runs.map((run) => `${Math.round(100 * run[key])}%`).join(', ');
  if (runs.length > 0)
    console.log(
      `Shoal's records with a label: ${shares('labelled')}; with a forecast: ${shares('forecast')}\n`,
    );
}

/** Receipts, orders or browsing: throughput alone. */
async function realisticEvents(runs, starts, { measure, title, ...options }) {
  const results = await compare(runs, starts, options, (trial) => trial.checkedThroughput());
  printResults(workOf(title, options), 'events/s', results);
  printShares(results[TITLES.shoal]);
  return { [measure]: mediansOf(results, Object.keys(starts)) };
}

/** `application` says which of a peer's applications runs the workload. */
const ALL_WORKLOADS = {
  plain: { application: 'plain', events: 5e6, time: plainEvents },
  ...Object.fromEntries(
    Object.entries(WORKLOADS).map(([measure, workload]) => [
      measure.replace('PerSecond', ''),
      {
        application: 'realistic',
        events: 2e6,
        time: realisticEvents,
        options: { measure, ...workload },
      },
    ]),
  ),
};

function buildOfShoal(checkout) {
  const start = (options) => shoal({ ...options, checkout });
  return { plain: start, realistic: start };
}

export async function run({ runs, scale, folder, against, only, ...flags }) {
  const [workloads, chosen] = narrowed(only, ALL_WORKLOADS, {
    shoal: () => buildOfShoal(),
    ...(against && { against: () => buildOfShoal(against) }),
    peer: () => kafkaStreams(join(folder, 'streams'), flags['peer-state']),
    flink: () => flink(join(folder, 'flink'), flags['flink-state']),
  });
  const contenders = [];
  for (const [name, prepare] of Object.entries(chosen)) contenders.push([name, await prepare()]);
  const registry = await startRegistry();
  const sized = (events) => ({
    registry: registry.url,
    data: join(folder, 'data'),
    events: Math.round(events * scale),
    customers: Math.round((events / 5) * scale),
  });
  try {
    const measures = {};
    for (const { application, events, time, options } of Object.values(workloads)) {
      const starts = Object.fromEntries(
        contenders.map(([name, each]) => [name, each[application]]),
      );
      Object.assign(measures, await time(runs, starts, { ...sized(events), ...options }));
    }
    return measures;
  } finally {
    await registry.stop();
  }
}
