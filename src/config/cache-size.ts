import { totalmem } from 'node:os';
import type { Config } from './schema.js';

/** The rest is for the heaps of the threads, LevelDB's files, and whatever else runs here. */
const SHARE = 1 / 4;

/** A container's limit, where there is one. Without one Node gives 0, or a huge number. */
const memoryHere = (): number => Math.min(totalmem(), process.constrainedMemory() || totalmem());

/** The most memory for rows, over all partitions. */
export function cacheBytesOf({ store }: Pick<Config, 'store'>, memory = memoryHere()): number {
  return store.cacheMegabytes === undefined ? SHARE * memory : store.cacheMegabytes * 2 ** 20;
}
