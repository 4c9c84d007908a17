// A condition that calls journeys() scans all of a customer's open journeys. That is cheap for a
// person, but not for a shared walk-in card with 50,000 of them. Such a customer's events only
// schedule a scan, after a delay in proportion to its cost. Their entries and exits are still
// exact, but come later.
import type { CustomerRow } from '../customers/customer.js';

/** A customer with at most this many journeys is scanned at every event. */
const MAX_JOURNEYS_AT_ONCE = 256;
/** About how many steps one page of the step log holds. */
const STEPS_PER_PAGE = 16;
/**
 * The delay before a scan: 10 seconds for 50,000 journeys, about a hundred times what the scan
 * takes.
 */
const WAIT_MS_PER_JOURNEY = 0.2;

/** The scans that are waiting. They are kept in memory only, since a partition's first sweep scans everyone. */
export class JourneyScans {
  /** By customer id, the wall time at which the scan is due. */
  readonly #due = new Map<string, number>();

  /** Returns whether the customer has too many journeys to scan now. If so, a scan is scheduled. */
  defer({ id, journeys, stepPages }: CustomerRow, wallTime: number): boolean {
    const size = journeys.size + STEPS_PER_PAGE * stepPages;
    if (size <= MAX_JOURNEYS_AT_ONCE) return false;
    if (!this.#due.has(id)) this.#due.set(id, wallTime + WAIT_MS_PER_JOURNEY * size);
    return true;
  }

  /** The id of a customer whose scan is due, if there is one. */
  next(wallTime: number): string | undefined {
    for (const [id, due] of this.#due) if (due <= wallTime) return id;
    return undefined;
  }

  remove(id: string): void {
    this.#due.delete(id);
  }
}
