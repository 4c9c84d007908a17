// Backs up and restores 1 million and 10 million customers who have each bought twice, in a folder and
// on Kafka. Each size is run once, whatever --runs says. --only takes tenth or whole, and folder or
// kafka. At full size it needs about 20 GB of temporary disk.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startBroker } from '../../scripts/kafka-broker.js';
import { count, printTable, timed } from '../measure.js';
import { narrowed } from '../only.js';
import { asJson, BATCH, bodiesOf, throughput } from '../posts.js';
import { listening, shoal } from '../stream/contenders.js';
import { Sales } from '../stream/sales.js';

const BIN = fileURLToPath(new URL('../../bin/shoal.js', import.meta.url));
const SALES_EACH = 2;
const REQUESTS_AT_ONCE = 100;
const WATCH_MS = 100;

/** Fails unless the command reports this many customers. */
async function command(customers, ...args) {
  const result = await timed(process.execPath, [BIN, ...args]);
  if (!result.stdout.includes(` ${count(customers)} customers `)) throw new Error(result.stdout);
  return result;
}

async function load(url, customers) {
  const sales = new Sales(SALES_EACH * customers, customers, 0, 'purchase', asJson);
  for (let left = sales.events / BATCH; left > 0; left -= REQUESTS_AT_ONCE)
    await throughput(url, bodiesOf(sales, Math.min(left, REQUESTS_AT_ONCE), BATCH));
  // The sweeps that follow a load would compete with the backup.
  for (let before = ''; ; await sleep(5_000)) {
    const { segmentations } = await (await fetch(`${url}/segments`)).json();
    const now = JSON.stringify(segmentations.rfm);
    if (segmentations.rfm?.population.size === customers && now === before) return;
    before = now;
  }
}

/** The service does most of the work, so this reports how far its own memory rises meanwhile. */
async function backUpRunning(service, url, customers, file) {
  const before = service.usage();
  const start = service.ownMegabytesNow();
  let most = start;
  const timer = setInterval(() => (most = Math.max(most, service.ownMegabytesNow())), WATCH_MS);
  const result = await command(customers, 'backup', file, '--url', url);
  clearInterval(timer);
  const cpuSeconds = result.cpuSeconds + service.usageSince(before).cpuSeconds;
  return { ...result, cpuSeconds, serviceRise: most - start };
}

async function measure(customers, folder, places) {
  const [data, restored, file] = ['data', 'restored', 'backup'].map((name) => join(folder, name));
  const results = {};
  const service = shoal({ data });
  try {
    const url = await listening(service);
    await load(url, customers);
    results.backupRunning = await backUpRunning(service, url, customers, file);
  } finally {
    await service.stop();
  }
  const fileMegabytes = statSync(file).size / 1e6;
  if (places.folder) {
    results.backupFolder = await command(customers, 'backup', file, '--data', data);
    results.restoreFolder = await command(customers, 'restore', file, '--data', restored);
  }
  for (const path of [data, restored]) rmSync(path, { recursive: true, force: true });
  if (places.kafka) {
    const broker = await startBroker();
    try {
      results.restoreKafka = await command(customers, 'restore', file, '--brokers', broker.address);
      results.backupKafka = await command(customers, 'backup', file, '--brokers', broker.address);
    } finally {
      await broker.stop();
    }
  }
  return { results, fileMegabytes };
}

const TITLES = {
  backupRunning: 'back up a running embedded service',
  backupFolder: 'back up a folder',
  restoreFolder: 'restore into a folder',
  restoreKafka: 'restore onto 6 partitions',
  backupKafka: 'back up 6 partitions',
};

export async function run({ scale, folder, only }) {
  const tenth = BATCH * Math.ceil((1e6 * scale) / BATCH);
  const [sizes, places] = narrowed(
    only,
    { tenth, whole: 10 * tenth },
    { folder: true, kafka: true },
  );
  const measures = { backupFileMegabytes: {} };
  const note = (name, size, value) => (measures[name] = { ...measures[name], [size]: value });
  for (const [size, customers] of Object.entries(sizes)) {
    console.error(`${count(customers)} customers`);
    const { results, fileMegabytes } = await measure(customers, folder, places);
    note('backupFileMegabytes', size, fileMegabytes);
    const rows = Object.entries(results).map(([name, result]) => {
      const { value, cpuSeconds, megabytes, ownMegabytes, serviceRise } = result;
      note(`${name}Seconds`, size, value);
      note(`${name}PeakMegabytes`, size, ownMegabytes);
      const memory = [megabytes, ownMegabytes, serviceRise].map((each) =>
        each === undefined ? '' : count(each),
      );
      return [TITLES[name], value.toFixed(1), cpuSeconds.toFixed(1), ...memory];
    });
    printTable(
      `${count(customers)} customers, in a file of ${fileMegabytes.toFixed(1)} MB`,
      ['', 'seconds', 'CPU s', 'peak MB', 'less mapped files', "rise of the service's MB"],
      rows,
    );
  }
  return measures;
}
