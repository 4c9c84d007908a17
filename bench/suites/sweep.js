// What an instance costs at rest, and what the sweep of a new day, which republishes everyone, does
// to live traffic.
import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, mediansOf, printResults } from '../measure.js';
import { cpuShare, isAtRest } from '../rest.js';
import { shoal } from '../stream/contenders.js';
import { latency } from '../stream/probes.js';
import { PARTITIONS } from '../stream/sales.js';
import { Trial } from '../stream/trial.js';

const REPORTS = 'shoal.reports';
const RATE = 5_000;
const [IDLE_SECONDS, WARM_SECONDS, LIVE_SECONDS, LONGEST_SWEEP_SECONDS] = [20, 10, 20, 180];

const rest = (trial) => trial.until(() => isAtRest(trial.program));

/** Traffic of the next day, until each partition has reported a sweep. */
async function newDay(trial) {
  await rest(trial);
  const sweptAt = new Map();
  const stop = await trial.follow(REPORTS, ({ key }) => {
    // A sweep ends with its counts. The topic also has statuses, which come as soon as the clock moves.
    const name = String(key);
    if (name.startsWith('counts/') && !sweptAt.has(name)) sweptAt.set(name, performance.now());
  });
  const isSwept = () => sweptAt.size === PARTITIONS;
  trial.sales.laterDays++;
  const during = await latency(trial, RATE, LONGEST_SWEEP_SECONDS, isSwept);
  await stop();
  if (!isSwept()) throw new Error(`The sweep took over ${LONGEST_SWEEP_SECONDS} seconds.`);
  return {
    during,
    took: { ...during, value: (Math.max(...sweptAt.values()) - during.start) / 1000 },
  };
}

/** Traffic always brings sweeps, so the baseline is an instance that has almost no time for them. */
async function withoutSweeps(trial, runs) {
  await trial.stop();
  trial.start({ SHOAL_SWEEP_CPU_SHARE: '0.01' });
  await latency(trial, RATE, WARM_SECONDS);
  const results = [];
  while (results.length < runs) results.push(await latency(trial, RATE, LIVE_SECONDS));
  return results;
}

export async function run({ runs, scale, folder }) {
  const customers = Math.round(1e6 * scale);
  const registry = await startRegistry();
  const setup = { start: shoal, registry: registry.url, data: join(folder, 'data') };
  try {
    return await Trial.with({ ...setup, events: 2 * customers, customers }, async (trial) => {
      await trial.throughput();
      await rest(trial);
      const [idle, days] = [[], []];
      while (idle.length < runs)
        idle.push({ value: 100 * (await cpuShare(trial.program, IDLE_SECONDS)) });
      printResults(`At rest, with ${count(customers)} customers`, '% of a core', { Shoal: idle });
      while (days.length < runs) days.push(await newDay(trial));
      const traffic = `${count(RATE)} events a second`;
      const sweeps = { Shoal: days.map(({ took }) => took) };
      printResults(`A new day's sweep, beside ${traffic}`, 's', sweeps);
      const delays = {
        'during the sweep': days.map(({ during }) => during),
        'sweep.cpuShare 0.01': await withoutSweeps(trial, runs),
      };
      printResults(`From event to committed record, at ${traffic}`, 'p99 ms', delays);
      return {
        idlePercentOfCore: mediansOf({ Shoal: idle }, ['shoal']),
        sweepSeconds: mediansOf(sweeps, ['shoal']),
        sweepP99Milliseconds: mediansOf(delays, ['shoal', 'withoutSweeps']),
      };
    });
  } finally {
    await registry.stop();
  }
}
