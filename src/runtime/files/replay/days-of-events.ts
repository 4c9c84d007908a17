import { UNDATED } from '../../../events/event.js';
import { EventBatch, NEVER } from '../../../events/event-batch.js';
import type { Settings } from '../../../models/definitions/settings.js';
import { goesOn, SeenCategories } from '../receipts.js';

/** The events of some files, in any order, put by for the day on which each happened. */
export class DaysOfEvents {
  /** The rows of customer tables, which have no time. */
  readonly undated = new EventBatch();
  readonly #days = new Map<number, EventBatch>();
  readonly #categories = new SeenCategories();

  constructor(private readonly settings: Settings) {}

  /** Undefined if no event has a date. */
  get span(): { first: number; last: number } | undefined {
    const days = [...this.#days.keys()].sort((a, b) => a - b);
    return days.length > 0 ? { first: days[0], last: days[days.length - 1] } : undefined;
  }

  add(from: EventBatch, event: number): void {
    const time = from.times[event];
    if (time === UNDATED) {
      this.undated.append(from, event);
      // A table is taken to hold from the first day, so the profiles of later days replace its values.
      this.undated.savedTimes[this.undated.count - 1] = NEVER;
      return;
    }
    const day = this.settings.calendar.dayOf(time);
    const batch = this.#days.get(day) ?? new EventBatch();
    this.#days.set(day, batch);
    batch.append(from, event);
    this.#categories.add(from, event);
  }

  /**
   * Gives up a day's events in the order of time, a batch for each instant, so that the lines of a
   * receipt come together as they do from a till. A batch holds until the next.
   */
  *take(day: number): Iterable<EventBatch> {
    const all = this.#days.get(day);
    if (!all) return;
    this.#days.delete(day);
    const { times } = all;
    const order = Array.from({ length: all.count }, (_, i) => i).sort(
      (a, b) => times[a] - times[b],
    );
    const batch = new EventBatch();
    // A filter or a limit may take one row of a receipt and leave another.
    const mayJoin = !this.settings.eventFilter && !this.#categories.areMany;
    for (const [at, event] of order.entries()) {
      if (mayJoin && order[at - 1] === event - 1 && goesOn(all, event))
        batch.appendLines(all, event);
      else batch.append(all, event);
      if (times[order[at + 1]] === times[event]) continue;
      yield batch;
      batch.clear();
    }
  }
}
