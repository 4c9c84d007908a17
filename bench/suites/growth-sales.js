// Memory and disk for customers with 50 receipts each, against the same customers with 5. Each size
// is run once, whatever --runs says.
import { join } from 'node:path';
import { startRegistry } from '../../scripts/registry.js';
import { bytesIn, count, mediansOf, printResults } from '../measure.js';
import { shoal } from '../stream/contenders.js';
import { WORKLOADS } from '../stream/receipts.js';
import { Trial } from '../stream/trial.js';

const SIZES = ['fifty', 'five'];

export async function run({ scale, folder }) {
  const registry = await startRegistry();
  const customers = Math.round(1e6 * scale);
  const { form } = WORKLOADS.receiptsPerSecond;
  const data = join(folder, 'data');
  const [results, disks] = [{}, {}];
  try {
    for (const receipts of [50, 5]) {
      const [name, events] = [`${receipts} receipts each`, receipts * customers];
      console.error(name);
      const setup = { start: shoal, registry: registry.url, data, form, events, customers };
      await Trial.with(setup, async (trial) => {
        results[name] = [await trial.throughput()];
        await trial.stop();
        disks[name] = [{ value: bytesIn(data) / events }];
      });
    }
  } finally {
    await registry.stop();
  }
  const work = `JSON receipts of ${count(customers)} customers`;
  printResults(work, 'events/s', results);
  printResults(work, 'bytes on disk for a receipt', disks);
  return {
    salesPeakMegabytes: mediansOf(results, SIZES, 'megabytes'),
    receiptDiskBytes: mediansOf(disks, SIZES),
  };
}
