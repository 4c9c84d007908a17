// Formats 1 and 2 stored e-mail addresses with their original case. So that every spelling finds
// the same customer, ann@example.com becomes an alias of the customer with the id Ann@Example.com.
// If both ids are customers, they are merged under the lower-case id. See `turnBack` in
// engine/fold-merge.ts.

import { otherIdsOf } from '../../customers/aliases.js';
import type { PartitionState } from '../../engine/partition-state.js';
import { inLowerCase } from '../../events/email.js';
import { type Event, newMerge, UNDATED } from '../../events/event.js';
import { HASHES } from '../row-store.js';

const SLICE_CUSTOMERS = 8_192;

/** Returns the merges for the next slice of customers, or undefined after the last slice. */
export async function nextAddressMerges(state: PartitionState): Promise<Event[] | undefined> {
  const { progress } = state;
  if (progress.spelledUpTo === null) return undefined;
  const merges: Event[] = [];
  const to = await state.scan(progress.spelledUpTo, SLICE_CUSTOMERS, (customer) => {
    const ids = [customer.id, ...otherIdsOf(customer)];
    // Date the merge as early as possible, so that any later erasure of the customer cancels it.
    const time = (customer.erasedAt ?? UNDATED - 1) + 1;
    for (const previousId of new Set(ids.map(inLowerCase)))
      if (!ids.includes(previousId))
        merges.push(newMerge(customer.id, time, { step: 'find', previousId, isUpgrade: true }));
  });
  progress.spelledUpTo = to < HASHES ? to : null;
  return merges;
}
