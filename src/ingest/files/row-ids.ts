// A row with no order id and no event id is known only by what it says. Its id is a hash of that, and
// of how many equal rows stand above it in its file. So equal rows of one file are separate sales, and
// the rows that two files share count once, whatever else the files hold and however they were saved.
import { type Fingerprint, hashText, hashUtf8, mix } from '../../base/hashing.js';
import { KeyTable } from '../../base/key-table.js';
import { EVENT_TYPES, isSaleType } from '../../events/event.js';
import { ABSENT, type EventBatch } from '../../events/event-batch.js';
import { withNumber } from './orders/row-hashes.js';

/** For each distinct row: the last file that had it, how often, and the most that any file before had. */
const [FILE, TIMES, EARLIER_TIMES] = [0, 1, 2];

function hashOfEvent(events: EventBatch, event: number, seed: number): number {
  const withText = (hash: number, text: number): number =>
    text === ABSENT
      ? mix(hash + 1)
      : hashUtf8(events.bytes, events.startOf(text), events.endOf(text), hash);
  let hash = withNumber(mix(seed + events.types[event]), events.times[event]);
  hash = withText(withText(hash, events.customers[event]), events.orders[event]);
  for (let line = events.lineStarts[event]; line < events.lineStarts[event + 1]; line++) {
    hash = withText(
      withText(hash + events.promotions[line], events.items[line]),
      events.categories[line],
    );
    hash = withNumber(withNumber(hash, events.quantities[line]), events.amounts[line]);
  }
  // A sale's attributes are read only where the config has a filter, which must not change its id.
  const attributes = isSaleType(EVENT_TYPES[events.types[event]])
    ? undefined
    : events.attributesOf(event);
  return (attributes ? hashText(JSON.stringify(attributes), hash) : hash) | 0;
}

export class RowIds {
  readonly #rows = new KeyTable(3);

  /** Returns the event's id, or undefined if an earlier file of this command has had the row. */
  next(file: number, events: EventBatch, event: number): string | undefined {
    const print: Fingerprint = {
      hash: hashOfEvent(events, event, 1),
      check: hashOfEvent(events, event, 2 ** 16),
    };
    const at = this.#rows.add(print);
    const row = this.#rows.cells;
    if (row[at + FILE] !== file) {
      row[at + EARLIER_TIMES] = Math.max(row[at + EARLIER_TIMES], row[at + TIMES]);
      row[at + FILE] = file;
      row[at + TIMES] = 0;
    }
    if (++row[at + TIMES] <= row[at + EARLIER_TIMES]) return undefined;
    return [print.hash >>> 0, print.check >>> 0, row[at + TIMES]]
      .map((each) => each.toString(36))
      .join('.');
  }
}
