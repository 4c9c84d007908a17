import { UsageError } from '../base/errors.js';
import { wallNow } from '../base/wall-clock.js';
import type { Overview } from '../engine/overview.js';
import { formatDay, MS_PER_DAY } from '../events/calendar.js';
import type { Settings } from '../models/definitions/settings.js';
import { askAll, type Partitions } from './question.js';

/** Gap detection is off during a closure, so a mistyped year must not disable it indefinitely. */
const MAX_DAYS_AHEAD = 366;

/**
 * Tells every partition that the shop was, or will be, closed up to and including a date. Without
 * one, it is the last day of the present gap. Returns the date, or null if there is no gap to confirm.
 */
export async function confirmClosure(
  partitions: Partitions,
  { gap }: Overview,
  { calendar }: Settings,
  until = gap?.to,
): Promise<string | null> {
  if (until === undefined) return null;
  const lastDay = Date.parse(until) / MS_PER_DAY;
  if (lastDay > calendar.dayOf(wallNow()) + MAX_DAYS_AHEAD)
    throw new UsageError(`until is ${until}, which is more than a year ahead`);
  await askAll(partitions, { about: 'closure', lastDay });
  return formatDay(lastDay);
}
