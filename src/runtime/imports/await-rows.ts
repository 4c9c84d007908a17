import { setTimeout as sleep } from 'node:timers/promises';
import { sum } from '../../base/sum.js';
import type { RowCounts } from '../../engine/row-counts.js';

/** The wait ends once the service has counted no row for this long. */
const SILENCE_MS = 10_000;
const POLL_MS = 100;

/** Waits until the service has read the `sent` rows of an import. `countSoFar` gives undefined if it is not running. */
export async function awaitRows<Counts extends RowCounts | undefined>(
  countSoFar: () => Promise<Counts>,
  sent: number,
): Promise<Counts> {
  for (let [seen, deadline] = [-1, 0]; ; await sleep(POLL_MS)) {
    const rows = await countSoFar();
    const total = sum(Object.values<number>(rows ?? {}));
    if (total > seen) [seen, deadline] = [total, Date.now() + SILENCE_MS];
    if (!rows || total >= sent || Date.now() > deadline) return rows;
  }
}
