// Formats 1 and 2 kept purchases as steps of journeys. Those steps are carried over with the browsing.
import type { CustomerRow } from '../../customers/customer.js';
import { browsingOf, type Journey, journeyOf } from '../../customers/journeys/journey.js';
import { JOURNEYS } from '../../customers/journeys/journey-rows.js';
import { STEP_LOG } from '../../customers/journeys/step-log.js';

/**
 * Stores a customer's old journeys. Each part is one session. A part with -1 purchases reverses an
 * earlier purchase with the same time and amount.
 */
export function carryJourneys(
  customer: CustomerRow,
  parts: readonly Journey[],
  idleMs: number,
): void {
  const byItem = new Map<string, Journey[]>();
  for (const part of parts) {
    const own = byItem.get(part.itemId) ?? [];
    byItem.set(part.itemId, own);
    const isTakenBack = ({ first, spent, purchases }: Journey): boolean =>
      purchases === 1 && first === part.first && spent === part.spent;
    if (part.purchases >= 0) own.push(part);
    else if (own.some(isTakenBack)) own.splice(own.findIndex(isTakenBack), 1);
  }
  for (const own of [...byItem.values()].filter(({ length }) => length > 0)) {
    const journey = journeyOf(own, idleMs);
    // Labels belong to the journey that was stored with them, not to a later one with the same
    // item.
    if (
      journey.first >
      Math.max(...own.filter(({ labels }) => labels.length > 0).map(({ last }) => last))
    )
      journey.labels = [];
    if (journey.labels.length > 0) JOURNEYS.add(customer.cold, customer.journeys, journey);
    else
      for (const steps of browsingOf(journey)) STEP_LOG.addSteps(customer, journey.itemId, steps);
  }
  STEP_LOG.flush();
}
