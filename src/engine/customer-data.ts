// All that a partition stores of one customer, for a data request.

import { isHeldOut } from '../audiences/hold-out.js';
import { otherIdsOf } from '../customers/aliases.js';
import type { CustomerRow } from '../customers/customer.js';
import { journeysOf } from '../customers/journeys/journey-rows.js';
import { type Membership, membershipIn, OUT } from '../customers/membership.js';
import { formatTime } from '../events/calendar.js';
import { toUnits } from '../events/decimal.js';
import type { AttributeValue } from '../events/event.js';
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
  measurement: { since: string; isHeldOut: boolean; spent: number } | null;
}

export interface CustomerData extends CustomerRecord {
  otherIds: string[];
  attributes: Record<string, AttributeValue>;
  sales: ListedSale[];
  /** What `sales` is made of, with refunds and replaced versions. */
  salesLog: ListedEntry[];
  dailyTotals: DailyTotal[];
  journeys: JourneyRecord[];
  audiences: Record<string, ListedMembership>;
}

/** What a support agent needs of a customer. Unlike `CustomerData`, its size does not grow with their history. */
export interface CustomerProfile {
  record: CustomerRecord;
  reasons: Reasons;
  otherIds: string[];
  attributes: CustomerData['attributes'];
  /** The audiences that they match now. */
  audiences: { name: string; isHeldOut: boolean; lastEntry: string | null }[];
}

const attributesOf = ({ attributes }: CustomerRow): CustomerData['attributes'] =>
  Object.fromEntries(attributes.map(({ name, value }) => [name, value]));

export function profileOf(
  customer: CustomerRow,
  partition: Partition,
  wallTime: number,
): CustomerProfile {
  const audiences = partition.settings.audiences.flatMap((audience) => {
    const own = membershipIn(customer.memberships, audience.name);
    if (!own || own.state === OUT) return [];
    const { lastEntry } = listedMembership(own);
    return { name: audience.name, isHeldOut: isHeldOut(audience, own.draw), lastEntry };
  });
  return {
    record: partition.record(customer, wallTime),
    reasons: partition.reasons(customer, wallTime),
    otherIds: otherIdsOf(customer),
    attributes: attributesOf(customer),
    audiences,
  };
}

const listedMembership = ({ state, enteredAt, trial }: Membership): ListedMembership => ({
  isMember: state !== OUT,
  lastEntry: enteredAt === null ? null : formatTime(enteredAt),
  measurement: trial && {
    since: formatTime(trial.since),
    isHeldOut: trial.isControl,
    spent: toUnits(trial.spent),
  },
});

export function dataOf(
  customer: CustomerRow,
  partition: Partition,
  wallTime: number,
): CustomerData {
  const all = customer.sales.all();
  const journeys = journeysOf(customer, partition.settings.journeyIdleMs, 0);
  return {
    ...partition.record(customer, wallTime),
    otherIds: otherIdsOf(customer),
    attributes: attributesOf(customer),
    sales: salesPageOf(customer, all.length).sales,
    salesLog: entriesOf(all),
    dailyTotals: dailyTotalsOf(all),
    journeys: journeys.map(journeyRecordOf),
    audiences: Object.fromEntries(
      customer.memberships.map((each) => [each.audience, listedMembership(each)]),
    ),
  };
}
