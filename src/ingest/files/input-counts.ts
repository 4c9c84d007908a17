import { count } from '../../base/count-text.js';
import { isAnonymous } from '../../engine/admission.js';
import { MS_PER_DAY } from '../../events/calendar.js';
import { UNDATED } from '../../events/event.js';
import { refuseFuture } from '../../events/limits.js';
import type { InputRows } from './read-files.js';
import { Rejections } from './rejections.js';
import { countRows } from './row-batch.js';
import { earliestOf } from './zoneless-times.js';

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
  const counts = { read: 0, accepted: 0, anonymous: 0, filtered: 0, rejected: 0 };
  const rejections = new Rejections();
  const wallTime = Date.now();
  let [first, last] = [Number.POSITIVE_INFINITY, UNDATED];
  for await (const batch of input) {
    const { file, events, lines, refused } = batch;
    counts.read += countRows(batch);
    counts.filtered += batch.leftOut;
    for (const { line, refusal } of refused) rejections.add(file, line, refusal.reason);
    for (let index = 0; index < events.count; index++) {
      const [time, rows] = [events.times[index], events.rows[index]];
      if (rows === 0) continue;
      // A time with no zone is too far ahead only if it is so in every zone.
      const isAhead = earliestOf(time) > wallTime + MS_PER_DAY;
      const refusal = isAhead && refuseFuture(time, wallTime);
      if (refusal) rejections.add(file, lines[index], refusal.reason, rows);
      else counts[isAnonymous(events, index) ? 'anonymous' : 'accepted'] += rows;
      if (refusal || time === UNDATED) continue;
      first = Math.min(first, time);
      last = Math.max(last, time);
    }
  }
  counts.rejected = rejections.count;
  const summary = Object.entries(counts)
    .filter(([name, rows]) => name !== 'filtered' || rows > 0)
    .map(([name, rows]) => `${count(rows)} ${name}`)
    .join(', ');
  return {
    read: counts.read,
    summary,
    rejections,
    span: last === UNDATED ? undefined : [first, last],
  };
}
