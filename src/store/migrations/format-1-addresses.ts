// Files and presets read e-mail addresses in lower case, but format 1 stored them as written. So that
// later sales find these customers, ann@example.com becomes an alias of a stored Ann@Example.com,
// unless it is a customer itself.

import type { PartitionState } from '../../engine/partition-state.js';
import { inLowerCase } from '../../events/email.js';
import { newMerge, UNDATED } from '../../events/event.js';
import { EventBatch } from '../../events/event-batch.js';
import { HASHES } from '../row-store.js';

const SLICE_CUSTOMERS = 8_192;

/** Returns the merges for the next slice of customers, or undefined after the last slice. */
export async function nextAddressMerges(state: PartitionState): Promise<EventBatch | undefined> {
  const { progress } = state;
  if (progress.spelledUpTo === null) return undefined;
  const merges = new EventBatch();
  const to = await state.scan(progress.spelledUpTo, SLICE_CUSTOMERS, ({ id, erasedAt }) => {
    const previousId = inLowerCase(id);
    if (previousId !== id)
      merges.push(
        newMerge(id, (erasedAt ?? UNDATED - 1) + 1, {
          step: 'find',
          previousId,
          onlyIf: 'unknown',
        }),
      );
  });
  progress.spelledUpTo = to < HASHES ? to : null;
  return merges;
}
