import { hashText } from '../base/hashing.js';
import type { CustomerRow } from '../customers/customer.js';
import {
  compactStepLog,
  hasUnpagedSteps,
  JOURNEYS,
  rebuildJourneys,
} from '../customers/journeys/journey-rows.js';
import type { Labeller, Trigger } from './labeller.js';
import type { SweepStats } from './sweep-stats.js';

/**
 * Labels a customer's open journeys, and deletes those that no accepted step could still join, which
 * changes no result. `newest` is the partition's newest event time. Returns whether the hot row has changed.
 */
export function reviewJourneys(
  customer: CustomerRow,
  labeller: Labeller,
  trigger: Trigger,
  { newest, idleMs }: { newest: number | null; idleMs: number },
  stats?: SweepStats,
): boolean {
  const { cold, journeys, stepPages, oldestStep } = customer;
  const { size, pages } = journeys;
  const overBefore = (newest ?? 0) - 2 * idleMs;
  if (pages === 0 && !labeller.labelsJourneys) {
    const isLogDue = stepPages > 0 && oldestStep < overBefore - idleMs;
    if (isLogDue) compactStepLog(customer, idleMs, overBefore);
    return isLogDue;
  }
  const isRebuilt = hasUnpagedSteps(customer);
  for (const ended of isRebuilt ? rebuildJourneys(customer, idleMs, overBefore) : [])
    labeller.labelJourney(ended, trigger);
  JOURNEYS.drop(cold, journeys, ({ last }) => last < overBefore);
  for (const journey of JOURNEYS.all(cold, journeys)) {
    if (journey.last < labeller.now.time - idleMs) continue;
    if (labeller.labelJourney(journey, trigger, stats))
      JOURNEYS.change(cold, journeys, hashText(journey.itemId));
  }
  return isRebuilt || size !== journeys.size || pages !== journeys.pages;
}
