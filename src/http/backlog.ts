import { Overloaded } from './http-error.js';

const MIB = 2 ** 20;
const SMALL_POST_BYTES = MIB;
/** The approximate memory overhead of a waiting request, and of each of its events. */
const REQUEST_BYTES = 16_384;
const EVENT_BYTES = 200;

/** Bounds the memory of authenticated posts that wait for their commit. */
export class Backlog {
  /** Small and large posts have separate budgets, so that an import of history cannot block the tills. */
  readonly #small = { bytes: 0, limit: 32 * MIB };
  readonly #large = { bytes: 0, limit: 64 * MIB };

  /** Runs `commit` for a post of this many bytes and events, or refuses it if its budget is used up. */
  async holding<Result>(
    bytes: number,
    events: number,
    commit: () => Promise<Result>,
  ): Promise<Result> {
    const held = REQUEST_BYTES + bytes + events * EVENT_BYTES;
    const budget = held <= SMALL_POST_BYTES ? this.#small : this.#large;
    // Only the other posts count against the limit, so even the largest allowed post can be
    // admitted.
    if (budget.bytes >= budget.limit) {
      throw new Overloaded(
        'backlog',
        'Events are coming faster than they are committed; send these again',
      );
    }
    budget.bytes += held;
    try {
      return await commit();
    } finally {
      budget.bytes -= held;
    }
  }
}
