import { hashText } from '../base/hashing.js';
import type { CustomerRow } from '../state/customer.js';
import { compactLog, JOURNEYS, StepLog, unpackLog } from '../state/journey-rows.js';
import type { Labeller, Trigger } from './labeller.js';
import type { SweepStats } from './sweep-stats.js';

const log = new StepLog();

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
  if (stepPages + journeys.pages === 0) return false;
  const { size, pages } = journeys;
  const overBefore = (newest ?? 0) - 2 * idleMs;
  const isLogDue = stepPages > 0 && (labeller.labelsJourneys || oldestStep < overBefore - idleMs);
  if (isLogDue && labeller.labelsJourneys) unpackLog(customer, idleMs);
  else if (isLogDue) compactLog(customer, log, idleMs, overBefore);
  // Steps in the log may continue a journey that looks finished.
  if (customer.stepPages === 0) JOURNEYS.drop(cold, journeys, ({ last }) => last < overBefore);
  for (const journey of JOURNEYS.all(cold, journeys)) {
    if (journey.last < labeller.now.time - idleMs) continue;
    if (labeller.labelJourney(journey, trigger, stats))
      JOURNEYS.change(cold, journeys, hashText(journey.itemId));
  }
  return isLogDue || size !== journeys.size || pages !== journeys.pages;
}
