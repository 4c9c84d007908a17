// One instance with 10 million customers against one with 1 million, with the same cache. Each size
// is run once, whatever --runs says. It needs about 20 GB of temporary disk.
import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { count, mediansOf, printResults } from '../measure.js';
import { shoal } from '../stream/contenders.js';
import { Trial } from '../stream/trial.js';

const SIZES = ['whole', 'tenth'];

export async function run({ scale, folder }) {
  const registry = await startRegistry();
  const events = Math.round(1e6 * scale);
  const results = [];
  try {
    for (const customers of [events, 10 * events]) {
      console.error(`${count(customers)} customers`);
      const setup = { start: shoal, registry: registry.url, data: join(folder, 'data') };
      const result = await Trial.with({ ...setup, events: customers, customers }, async (trial) => {
        await trial.throughput();
        const further = await trial.backlog(events);
        await trial.stop();
        await trial.check();
        return further;
      });
      results.unshift([`${count(customers)} customers`, [result]]);
    }
  } finally {
    await registry.stop();
  }
  const work = `${count(events)} further events, of customers who have each bought once`;
  const bySize = Object.fromEntries(results);
  printResults(work, 'events/s', bySize);
  return {
    growthEventsPerSecond: mediansOf(bySize, SIZES),
    growthPeakMegabytes: mediansOf(bySize, SIZES, 'megabytes'),
  };
}
