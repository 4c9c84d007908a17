// Files and presets put e-mail addresses in lower case, and format 1 kept them as they were written.
// So after an upgrade, the lower case of each such id becomes an alias of it, unless it is someone's.

import { inLowerCase } from '../events/email.js';
import { newMerge, UNDATED } from '../events/event.js';
import { EventBatch } from '../events/event-batch.js';
import { HASHES } from '../store/row-store.js';
import type { PartitionState } from './partition-state.js';

const SLICE_CUSTOMERS = 8_192;

/** The merges for the next slice of customers, to be committed with the progress. Undefined once all are done. */
export async function nextSpellings(state: PartitionState): Promise<EventBatch | undefined> {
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
          onlyIf: { isUnknown: true },
        }),
      );
  });
  progress.spelledUpTo = to < HASHES ? to : null;
  return merges;
}
