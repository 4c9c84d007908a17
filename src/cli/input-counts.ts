import { MS_PER_DAY } from '../events/calendar.js';
import { UNDATED } from '../events/event.js';
import { refuseFuture } from '../events/limits.js';
import { Refusal } from '../events/refusal.js';
import { rowsOf } from '../import/row-batch.js';
import { earliestOf } from '../import/zoneless-times.js';
import type { InputRows } from './input-files.js';
import { Rejections } from './rejections.js';
import { count } from './table.js';

export interface InputCounts {
  read: number;
  /** Such as `3 read, 2 accepted, 1 anonymous, 0 rejected`. */
  summary: string;
  rejections: Rejections;
  /** The times of the oldest and the newest event, if any is dated. */
  span: [first: number, last: number] | undefined;
}

/** Reads rows only to count them. */
export async function countInput(input: InputRows): Promise<InputCounts> {
  const counts = { read: 0, accepted: 0, anonymous: 0, rejected: 0 };
  const rejections = new Rejections();
  const wallTime = Date.now();
  let [first, last] = [Number.POSITIVE_INFINITY, UNDATED];
  for await (const batch of input) {
    for (const { line, event } of rowsOf(batch)) {
      // A time with no zone is too far ahead only if it is so in every zone.
      const isAhead = !(event instanceof Refusal) && earliestOf(event.time) > wallTime + MS_PER_DAY;
      const outcome = (isAhead && refuseFuture(event, wallTime)) || event;
      counts.read++;
      if (outcome instanceof Refusal) {
        counts.rejected++;
        rejections.add(batch.file, line, outcome.reason);
        continue;
      }
      counts[outcome.customerId === undefined ? 'anonymous' : 'accepted']++;
      if (outcome.time === UNDATED) continue;
      first = Math.min(first, outcome.time);
      last = Math.max(last, outcome.time);
    }
  }
  const summary = Object.entries(counts)
    .map(([name, rows]) => `${count(rows)} ${name}`)
    .join(', ');
  return {
    read: counts.read,
    summary,
    rejections,
    span: last === UNDATED ? undefined : [first, last],
  };
}
