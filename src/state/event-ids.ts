import type { Customer, Overflow } from './customer.js';
import { IdListing } from './id-list.js';

/** Most customers send fewer than this in a week, so their ids cost no row of their own. */
const INLINE_EVENT_IDS = 32;

/** With the second of the wall clock at which each is forgotten. */
const inline = new IdListing(5);

export function hasSeen(
  customer: Customer,
  id: string,
  wallTime: number,
  more: Overflow<number>,
): boolean {
  if (1000 * (inline.get(customer.eventIds, id) ?? 0) > wallTime) return true;
  return customer.moreEventIdsUntil > wallTime && (more.get(customer.id, id) ?? 0) > wallTime;
}

/** For an id that has not been seen. */
export function remember(
  customer: Customer,
  id: string,
  wallTime: number,
  span: number,
  more: Overflow<number>,
): void {
  const until = wallTime + span;
  forgetExpired(customer, wallTime);
  if (inline.size(customer.eventIds) < INLINE_EVENT_IDS) {
    customer.eventIds = inline.add(customer.eventIds, id, Math.ceil(until / 1000));
  } else {
    more.set(customer.id, id, until);
    customer.moreEventIdsUntil = Math.max(customer.moreEventIdsUntil, until);
  }
}

/** Returns whether there were any. */
export function forgetExpired(customer: Customer, wallTime: number): boolean {
  const { length } = customer.eventIds;
  customer.eventIds = inline.above(customer.eventIds, wallTime / 1000);
  return customer.eventIds.length < length;
}
