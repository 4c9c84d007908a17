/** Timers are grouped into slots of this length, so one may fire up to this late. */
const SLOT_MS = 2_000;

/**
 * The customers to re-evaluate at some stream time, such as when a cart has been abandoned for long
 * enough. Timers are kept only in memory: a partition's first sweep sets them all again.
 */
export class Timers {
  readonly #slots = new Map<number, Set<string>>();
  #first = Number.POSITIVE_INFINITY;

  set(time: number, customerId: string): void {
    const slot = Math.ceil(time / SLOT_MS);
    this.#slots.set(slot, (this.#slots.get(slot) ?? new Set<string>()).add(customerId));
    this.#first = Math.min(this.#first, slot);
  }

  isDue(now: number): boolean {
    return this.#first * SLOT_MS <= now;
  }

  /** Removes and returns up to `limit` customers whose timers are due. */
  take(now: number, limit: number): string[] {
    const due: string[] = [];
    if (!this.isDue(now)) return due;
    this.#first = Number.POSITIVE_INFINITY;
    for (const [slot, ids] of this.#slots) {
      for (const id of slot * SLOT_MS <= now && due.length < limit ? ids : []) {
        ids.delete(id);
        if (due.push(id) === limit) break;
      }
      if (ids.size === 0) this.#slots.delete(slot);
      else this.#first = Math.min(this.#first, slot);
    }
    return due;
  }
}
