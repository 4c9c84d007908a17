import { UsageError } from '../../base/errors.js';
import { Wakeup } from '../../base/wakeup.js';
import type { Transition } from '../../engine/records.js';
import type { TransitionPage } from '../service.js';

export const KEPT_TRANSITIONS = 100_000;

const IDLE_MS = 1_000;

/** Each subscriber reads the journal separately, so a slow one does not delay the others. */
export class TransitionFeed {
  /** The number of the last transition that is durable. */
  #last = 0;
  readonly #extended = new Wakeup();

  constructor(
    private readonly read: (after: number) => Promise<{ number: number; transition: Transition }[]>,
  ) {}

  extendTo(last: number): void {
    this.#last = last;
    this.wake();
  }

  wake(): void {
    this.#extended.notify();
  }

  async *follow(from: string | undefined): AsyncGenerator<TransitionPage, never> {
    if (from !== undefined && !/^\d{1,15}$/.test(from)) {
      throw new UsageError('Last-Event-ID must be the id of an event that this Shoal has sent');
    }
    let after = Number(from ?? this.#last);
    // A position beyond the last is from a data folder that has been replaced, so start from the
    // beginning.
    const isForeign = after > this.#last;
    if (isForeign) after = 0;
    yield { entries: [], position: String(after), hasGap: isForeign };
    for (;;) {
      if (after >= this.#last) await this.#extended.wait(IDLE_MS);
      const last = this.#last;
      const rows = after < last ? await this.read(after) : [];
      // Erasures also leave holes in the numbering, but only expiry counts as a gap.
      const hasGap = after < this.#last - KEPT_TRANSITIONS && rows[0]?.number !== after + 1;
      after = rows.at(-1)?.number ?? Math.max(after, last);
      const entries = rows.map(({ number, transition }) => ({
        position: String(number),
        transition,
      }));
      yield { entries, position: String(after), hasGap };
    }
  }
}
