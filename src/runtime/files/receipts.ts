// A receipt's later rows become further lines of its first, so that it is folded in one step.
import { hashUtf8 } from '../../base/hashing.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../events/event-batch.js';
import { LIMITS } from '../../events/limits.js';

const PURCHASE = typeCodeOf('purchase');

/** Whether an event is of the same receipt as the one before it, and says nothing else. */
export function goesOn(events: EventBatch, event: number): boolean {
  const before = event - 1;
  return (
    events.types[event] === PURCHASE &&
    events.types[before] === PURCHASE &&
    events.times[event] === events.times[before] &&
    events.attributes.size === 0 &&
    events.isSame(events.currencies[event], events.currencies[before]) &&
    events.ids[event] === ABSENT &&
    events.ids[before] === ABSENT &&
    events.isSame(events.customers[event], events.customers[before]) &&
    events.isSame(events.orders[event], events.orders[before])
  );
}

/** Counts a run's categories up to the limit for one customer, which may refuse one row of a receipt and take another. */
export class SeenCategories {
  readonly #hashes = new Set<number>();

  get areMany(): boolean {
    return this.#hashes.size >= LIMITS.categories;
  }

  /** Returns whether the event has a category. */
  add(events: EventBatch, event: number): boolean {
    let hasCategory = false;
    for (let line = events.lineStarts[event]; line < events.lineStarts[event + 1]; line++) {
      const category = events.categories[line];
      if (category === ABSENT) continue;
      hasCategory = true;
      if (!this.areMany)
        this.#hashes.add(
          hashUtf8(events.bytes, events.startOf(category), events.endOf(category)) | 0,
        );
    }
    return hasCategory;
  }
}
