// Opens a partition's state, whichever release stored it.

import type { Log } from '../../base/log.js';
import { RowKey } from '../../customers/row-key.js';
import type { Partition } from '../../engine/partition.js';
import { PartitionState, STATE_PREFIXES } from '../../engine/partition-state.js';
import { PROGRESS_KEY, type Progress } from '../../engine/progress.js';
import { rebuildSlice, shortfallsOf } from '../../engine/rebuild.js';
import type { Event } from '../../events/event.js';
import { EventBatch } from '../../events/event-batch.js';
import type { Settings } from '../../models/definitions/settings.js';
import type { Catalog } from '../../products/catalog.js';
import type { Disk } from '../disk.js';
import { putJson } from '../json-rows.js';
import { FORMAT } from '../record-format.js';
import type { RowStore } from '../row-store.js';
import { nextAddressMerges } from './addresses.js';
import { hasFormat1Rows, upgradeCustomers } from './format-1-customers.js';
import { OLD_PROGRESS_KEY, readOldProgress } from './format-1-rows.js';
import { convertNextCustomers, countNextBuyers, upgradeProgress } from './format-2-customers.js';
import { upgradeOutbox } from './format-2-outbox.js';
import { OLD_TABLES } from './format-2-rows.js';

/** The key prefixes to read into memory before `openState`. */
export const STORED_PREFIXES = [OLD_PROGRESS_KEY, ...STATE_PREFIXES, ...OLD_TABLES];

/** The keys under which any format has kept a partition's counters. */
export const PROGRESS_KEYS = [OLD_PROGRESS_KEY, PROGRESS_KEY];

/** What an upgrade needs from the runtime. */
export interface UpgradeHost {
  disk: Disk;
  /** Writes every committed row to `disk`, in a runtime where the disk can be behind. */
  flush?(): Promise<void>;
  /** Commits the changed rows, together with any steps that are to be forwarded. */
  commit(steps: Event[]): Promise<unknown>;
  /**
   * Whether merge steps are forwarded through the runtime instead of being applied here, so that
   * their records are published when they are applied.
   */
  forwardsSteps?: boolean;
  log: Log;
}

export function openState(rows: RowStore, settings: Settings, catalog?: Catalog): PartitionState {
  const key = new RowKey();
  const old = rows.get(key.of(OLD_PROGRESS_KEY));
  const stored = rows.get(key.of(PROGRESS_KEY));
  const progress = stored ? JSON.parse(stored.text()) : old && readOldProgress(old);
  if (progress && !('gaps' in progress))
    putJson(rows, PROGRESS_KEY, { ...upgradeProgress(progress), convertedUpTo: stored ? 0 : null });
  return new PartitionState(rows, settings, catalog);
}

/** Whether a partition with these stored counters has all its rows in the present format. */
export const isUpgraded = (progress: Progress): boolean =>
  [progress.convertedUpTo, progress.countedUpTo, progress.spelledUpTo].every(
    (next) => next === null,
  );

/**
 * Converts rows that were written by an earlier format or with other settings. It must finish
 * before the partition accepts events.
 */
export async function upgradePartition(partition: Partition, host: UpgradeHost): Promise<void> {
  const { state } = partition;
  if (hasFormat1Rows(state) || state.progress.countedUpTo !== null) {
    const startedAt = Date.now();
    host.log.info(
      { customers: state.progress.customers },
      `Upgrading the state to format ${FORMAT}`,
    );
    await host.flush?.();
    while (await convertNextCustomers(partition)) await host.commit([]);
    if (hasFormat1Rows(state)) await upgradeCustomers(state, host.disk, () => host.commit([]));
    while (await countNextBuyers(partition)) await host.commit([]);
    host.log.info({ ms: Date.now() - startedAt }, 'Upgraded the state');
  }
  await upgradeOutbox(state, () => host.commit([]));
  const { rebuild, customers } = state.progress;
  if (rebuild) {
    host.log.info(
      { customers },
      'The time zone or an event filter has changed: rebuilding the totals',
    );
    while (state.progress.rebuild) {
      await rebuildSlice(partition, rebuild);
      await host.commit([]);
    }
    for (const shortfall of shortfallsOf(rebuild, partition)) host.log.warn({}, shortfall);
  }
  for (
    let merges = await nextAddressMerges(state);
    merges;
    merges = await nextAddressMerges(state)
  ) {
    if (!host.forwardsSteps && merges.length > 0)
      partition.apply(EventBatch.of(merges), Date.now());
    await host.commit(host.forwardsSteps ? merges : []);
  }
}
