import { UsageError } from '../../base/errors.js';
import type { Wakeup } from '../../base/wakeup.js';
import type { TransitionPage } from '../service.js';
import type { EmbeddedStore } from './embedded-store.js';

const IDLE_MS = 1_000;

/** Each subscriber reads the journal for itself, so a slow one holds nobody up. */
export async function* followJournal(
  store: EmbeddedStore,
  from: string | undefined,
  committed: Wakeup,
): AsyncGenerator<TransitionPage, never> {
  if (from !== undefined && !/^\d{1,15}$/.test(from)) {
    throw new UsageError('Last-Event-ID must be the id of an event that this Shoal has sent');
  }
  let after = Number(from ?? store.lastTransition);
  // A position ahead of ours is of a data folder that has been replaced: all of ours are news.
  const isForeign = after > store.lastTransition;
  if (isForeign) after = 0;
  yield { entries: [], position: String(after), hasGap: isForeign };
  for (;;) {
    if (after >= store.lastTransition) await committed.wait(IDLE_MS);
    const { lastTransition } = store;
    const rows = after < lastTransition ? await store.readTransitions(after) : [];
    // Erasures leave holes too, but those are no loss.
    const hasGap = after < store.lastDroppedTransition && rows[0]?.number !== after + 1;
    after = rows.at(-1)?.number ?? Math.max(after, lastTransition);
    const entries = rows.map(({ number, transition }) => ({
      position: String(number),
      transition,
    }));
    yield { entries, position: String(after), hasGap };
  }
}
