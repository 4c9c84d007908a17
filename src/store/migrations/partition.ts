// Opens a partition's state, whichever release stored it.
import { eventsPassedOn } from '../../engine/admission.js';
import type { FoldSettings } from '../../engine/fold-settings.js';
import type { Partition } from '../../engine/partition.js';
import {
  PartitionState,
  PROGRESS_KEY,
  putJson,
  STATE_PREFIXES,
} from '../../engine/partition-state.js';
import type { Event } from '../../events/event.js';
import { RowKey } from '../../state/row-key.js';
import type { Disk } from '../disk.js';
import { FORMAT } from '../record-format.js';
import type { RowStore } from '../row-store.js';
import { nextAddressMerges } from './format-1-addresses.js';
import { hasFormat1Rows, upgradeCustomers } from './format-1-customers.js';
import { OLD_PROGRESS_KEY, readOldProgress } from './format-1-rows.js';
import { countNextBuyers, upgradeProgress } from './format-2-customers.js';

/** The key prefixes to read into memory before `openState`. */
export const STORED_PREFIXES = [OLD_PROGRESS_KEY, ...STATE_PREFIXES];

/** The keys under which any format has kept a partition's counters. */
export const PROGRESS_KEYS = [OLD_PROGRESS_KEY, PROGRESS_KEY];

/** What an upgrade needs from the runtime. */
export interface UpgradeHost {
  disk: Disk;
  /** Writes every committed row to `disk`, in a runtime where the disk can be behind. */
  flush?(): Promise<void>;
  /** Commits the changed rows, together with merge steps for other partitions. */
  commit(steps: Event[]): Promise<unknown>;
  log(details: object, message: string): void;
}

export function openState(rows: RowStore, foldSettings: FoldSettings): PartitionState {
  const key = new RowKey();
  const old = rows.get(key.of(OLD_PROGRESS_KEY));
  const stored = rows.get(key.of(PROGRESS_KEY));
  const progress = stored ? JSON.parse(stored.text()) : old && readOldProgress(old);
  if (progress && !('gaps' in progress)) putJson(rows, PROGRESS_KEY, upgradeProgress(progress));
  return new PartitionState(rows, foldSettings);
}

/** Converts the rows that an earlier format left. It must finish before the partition takes events. */
export async function upgradePartition(partition: Partition, host: UpgradeHost): Promise<void> {
  const { state } = partition;
  if (hasFormat1Rows(state) || state.progress.countedUpTo !== null) {
    const startedAt = Date.now();
    host.log({ customers: state.progress.customers }, `Upgrading the state to format ${FORMAT}`);
    await host.flush?.();
    if (hasFormat1Rows(state)) await upgradeCustomers(state, host.disk, () => host.commit([]));
    while (await countNextBuyers(partition)) await host.commit([]);
    host.log({ ms: Date.now() - startedAt }, 'Upgraded the state');
  }
  for (let merges = await nextAddressMerges(state); merges; merges = await nextAddressMerges(state))
    await host.commit(eventsPassedOn(merges, partition.apply(merges, Date.now())));
}
