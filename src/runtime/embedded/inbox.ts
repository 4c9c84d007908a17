import { preciseNow } from '../../base/thread.js';
import { wallNow } from '../../base/wall-clock.js';
import { RowKey } from '../../customers/row-key.js';
import type { Partition } from '../../engine/partition.js';
import type { Forwarded } from '../backup/parts.js';
import { ROUND_BYTES } from '../commit-loop.js';
import type { EmbeddedStore } from './embedded-store.js';
import type { FolderBackend } from './folder-backend.js';
import { INBOX, jsonIn } from './folder-layout.js';

const EVENTS_AT_ONCE = 512;
/** Less than a round, so that all of these events are folded in the commit that deletes them. */
const BYTES_AT_ONCE = ROUND_BYTES / 2;

/**
 * Applies the events that were in flight between partitions when a Kafka deployment was backed up.
 * It runs before any other event. Each is deleted in the commit that applies it, so it counts
 * exactly once.
 */
export async function takeInbox(
  { disk, state }: EmbeddedStore,
  partition: Partition,
  backend: FolderBackend,
): Promise<void> {
  const key = new RowKey();
  for (let after: string | undefined; ; ) {
    const rows = await disk.scan({ prefix: `${INBOX}/`, after, limit: EVENTS_AT_ONCE });
    if (rows.length === 0) return;
    let bytes = 0;
    const taken = rows.filter(([, record]) => {
      const fits = bytes < BYTES_AT_ONCE;
      bytes += record.length;
      return fits;
    });
    const entries = taken.map(jsonIn<Forwarded>).map(({ value, address }) => ({
      value: Buffer.from(value),
      address,
      arrivedAt: preciseNow(),
    }));
    void backend.queue.add(entries);
    const outputs = backend.begin();
    await backend.round((events) => partition.apply(events, wallNow(), outputs));
    for (const [name] of taken) state.rows.put(key.of(name), null);
    await backend.commit();
    await backend.acknowledge(undefined);
    after = taken[taken.length - 1][0];
  }
}
