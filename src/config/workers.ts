import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Config } from './schema.js';

/** A container's limit on CPU time, in cores. Node 20 looks only at which cores it may run on. */
function cpuQuota(): number {
  const read = (file: string): string => {
    try {
      return readFileSync(`/sys/fs/cgroup/${file}`, 'utf8').trim();
    } catch {
      return '';
    }
  };
  const limit =
    read('cpu.max') || `${read('cpu/cpu.cfs_quota_us')} ${read('cpu/cpu.cfs_period_us')}`;
  const [quota, period] = limit.split(' ').map(Number);
  return quota > 0 && period > 0 ? Math.ceil(quota / period) : Number.POSITIVE_INFINITY;
}

/** How many threads are to handle this many partitions. Unless the config says, they leave `spared` cores to others. */
export function workersOf({ workers }: Config, partitions: number, spared = 0): number {
  const cores = Math.min(availableParallelism(), cpuQuota());
  return Math.min(partitions, workers ?? Math.max(1, cores - spared));
}
