import type { PartitionState } from '../engine/partition-state.js';
import { needsUpgrade, upgrade } from '../engine/upgrade.js';
import type { Disk } from '../store/disk.js';
import { FORMAT } from '../store/record-format.js';
import type { Log } from './partition-host.js';

/** Brings a partition's state to the present format, if it is of an earlier one. */
export async function upgradeIfOld(
  partition: number,
  state: PartitionState,
  log: Log,
  store: { disk: Disk; catchUp?(): Promise<void>; commit(): Promise<unknown> },
): Promise<void> {
  if (!needsUpgrade(state)) return;
  const startedAt = Date.now();
  log.info(
    { partition, customers: state.progress.customers },
    `Upgrading the state to format ${FORMAT}`,
  );
  await store.catchUp?.();
  await upgrade(state, store.disk, store.commit);
  log.info({ partition, ms: Date.now() - startedAt }, 'Upgraded the state');
}
