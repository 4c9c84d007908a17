// Everything that a partition stores about one customer, for a data subject access request.

import { sentOf, type Traits } from '../audiences/outbox/rows.js';
import { otherIdsOf } from '../customers/aliases.js';
import type { CustomerRow } from '../customers/customer.js';
import { journeysOf } from '../customers/journeys/journey-rows.js';
import { hasEntered, type Membership } from '../customers/membership.js';
import { formatTime } from '../events/calendar.js';
import { toUnits } from '../events/decimal.js';
import type { AttributeValue } from '../events/event.js';
import { audiencesOf, type CustomerAudiences } from './customer-audiences.js';
import { type JourneyRecord, journeyRecordOf } from './journey-record.js';
import type { Partition } from './partition.js';
import type { CustomerRecord, Reasons } from './records.js';
import {
  type DailyTotal,
  dailyTotalsOf,
  entriesOf,
  type ListedEntry,
  type ListedSale,
  salesPageOf,
} from './sales-list.js';

export interface ListedMembership {
  isMember: boolean;
  lastEntry: string | null;
  measurements: {
    since: string;
    isHeldOut: boolean;
    offer: string | null;
    segment: string | null;
    spent: number;
  }[];
}

export interface CustomerData extends CustomerRecord {
  otherIds: string[];
  attributes: Record<string, AttributeValue>;
  sales: ListedSale[];
  /** The log entries behind `sales`, including refunds and replaced versions. */
  salesLog: ListedEntry[];
  dailyTotals: DailyTotal[];
  journeys: JourneyRecord[];
  audiences: Record<string, ListedMembership>;
  /** What each destination has been sent, or is about to be, and under which address. */
  destinations: { destination: string; address?: string; audience?: string; traits?: Traits }[];
}

/**
 * A customer summary for a support agent. Unlike `CustomerData`, it does not grow with their
 * history.
 */
export interface CustomerProfile extends CustomerAudiences {
  record: CustomerRecord;
  reasons: Reasons;
  otherIds: string[];
  attributes: CustomerData['attributes'];
}

const attributesOf = ({ attributes }: CustomerRow): CustomerData['attributes'] =>
  Object.fromEntries(attributes.map(({ name, value }) => [name, value]));

export function profileOf(
  customer: CustomerRow,
  partition: Partition,
  wallTime: number,
): CustomerProfile {
  return {
    record: partition.record(customer, wallTime),
    reasons: partition.reasons(customer, wallTime),
    otherIds: otherIdsOf(customer),
    attributes: attributesOf(customer),
    ...audiencesOf(customer, partition, wallTime),
  };
}

const listedMembership = (own: Membership): ListedMembership => ({
  isMember: hasEntered(own),
  lastEntry: own.enteredAt === null ? null : formatTime(own.enteredAt),
  measurements: own.trials.map(({ since, isControl, offer, segment, spent }) => ({
    since: formatTime(since),
    isHeldOut: isControl,
    offer,
    segment,
    spent: toUnits(spent),
  })),
});

export function dataOf(
  customer: CustomerRow,
  partition: Partition,
  wallTime: number,
): CustomerData {
  const all = customer.sales.all();
  const { entries, profiles } = sentOf(partition.state.rows.committed, customer.id);
  const journeys = journeysOf(customer, partition.settings.journeyIdleMs, 0);
  return {
    ...partition.record(customer, wallTime),
    otherIds: otherIdsOf(customer),
    attributes: attributesOf(customer),
    sales: salesPageOf(customer, all.length).sales,
    salesLog: entriesOf(all),
    dailyTotals: dailyTotalsOf(all),
    journeys: journeys.map(journeyRecordOf),
    destinations: [
      ...entries.map(({ destination, address, audience }) => ({ destination, address, audience })),
      ...profiles.map(({ destination, address, traits }) => ({ destination, address, traits })),
    ],
    audiences: Object.fromEntries(
      customer.memberships.map((each) => [each.audience, listedMembership(each)]),
    ),
  };
}
