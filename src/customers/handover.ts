// One piece of the state that a merge moves from the previous id to the surviving customer. It is
// plain data, because it may cross partitions. The state may be sent in several parts, which must
// stay in order.
import { addOtherIds, otherIdsOf } from './aliases.js';
import { setAttribute } from './attributes.js';
import type { Customer, CustomerRow } from './customer.js';
import { EVENT_IDS, hasSeen, type RememberedId, remember } from './journeys/event-ids.js';
import { browsingOf, type Steps, stepsOf } from './journeys/journey.js';
import { JOURNEYS } from './journeys/journey-rows.js';
import { readStepLog, STEP_LOG } from './journeys/step-log.js';
import { joinMembership, type Membership } from './membership.js';
import { recordSale } from './sales/record-sale.js';
import { newSale, type Sale } from './sales/sale.js';
import { measureTrials, rebuildTotals } from './sales/totals-cache.js';

export type Holding =
  | [kind: 'ids', ids: string[]]
  | [kind: 'membership', membership: Membership]
  | [kind: 'attribute', attribute: Customer['attributes'][number]]
  | [kind: 'removed attribute', name: string, time: number]
  | [kind: 'event id', id: RememberedId]
  | [kind: 'browsing', itemId: string, steps: Steps]
  | [kind: 'sale', sale: Sale];

/** The maximum size of a part, in characters of JSON. A part must fit in one Kafka message. */
const PART_LENGTH = 200_000;

function* holdingsOf(customer: CustomerRow): Iterable<Holding> {
  const { cold } = customer;
  for (const membership of customer.memberships) yield ['membership', structuredClone(membership)];
  for (const attribute of customer.attributes) yield ['attribute', attribute];
  for (const { name, time } of customer.removedAttributes) yield ['removed attribute', name, time];
  for (const id of EVENT_IDS.all(cold, customer.eventIds)) yield ['event id', id];
  for (const journey of [...JOURNEYS.all(cold, customer.journeys), ...readStepLog(customer)])
    for (const steps of browsingOf(journey)) yield ['browsing', journey.itemId, stepsOf(steps)];
  for (const sale of customer.sales.all()) yield ['sale', sale];
}

/**
 * Splits an id's state into parts. The first part starts with the list of ids. For an id with no
 * customer, that list is the whole handover.
 */
export function handoverOf(id: string, customer: CustomerRow | undefined): Holding[][] {
  const parts: Holding[][] = [[['ids', [id, ...(customer ? otherIdsOf(customer) : [])]]]];
  let length = 0;
  for (const holding of customer ? holdingsOf(customer) : []) {
    const own = JSON.stringify(holding).length;
    length += own;
    if (length > PART_LENGTH) {
      parts.push([]);
      length = own;
    }
    parts[parts.length - 1].push(holding);
  }
  return parts;
}

export const idsIn = ([first]: readonly Holding[]): string[] =>
  first?.[0] === 'ids' ? first[1] : [];

export const salesIn = (holdings: readonly Holding[]): Sale[] =>
  holdings.flatMap((holding) => (holding[0] === 'sale' ? holding[1] : []));

/**
 * Merges another id's state into a customer. The two sales logs are joined, so an order or an event
 * id that both ids have counts once. `second` is the wall time, as `secondOf` gives it.
 */
export function takeOver(
  customer: CustomerRow,
  holdings: readonly Holding[],
  second: number,
): void {
  for (const holding of holdings) {
    switch (holding[0]) {
      case 'ids':
        addOtherIds(customer, holding[1]);
        break;
      case 'membership':
        joinMembership(customer.memberships, holding[1]);
        break;
      case 'attribute':
        setAttribute(customer, holding[1].name, holding[1].value, holding[1].time);
        break;
      case 'removed attribute':
        setAttribute(customer, holding[1], null, holding[2]);
        break;
      case 'event id':
        if (holding[1].value >= second && !hasSeen(customer, holding[1], second))
          remember(customer, holding[1], second, holding[1].value);
        break;
      case 'browsing':
        STEP_LOG.addSteps(customer, holding[1], holding[2]);
        break;
      case 'sale':
        recordSale(customer, { ...newSale('totals', 0, 0), ...holding[1], isReplaced: false });
        customer.hasUnpagedSales = true;
    }
  }
  STEP_LOG.flush();
  rebuildTotals(customer);
  measureTrials(customer);
}
