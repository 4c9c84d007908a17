// The fold gives the same state for any order of the same events: it only adds integers, takes
// minima and maxima, and keeps its lists sorted.

import { find, findOrInsert } from '../base/sorted.js';
import {
  type AttributeValue,
  type Event,
  isRefund,
  isSale,
  type Line,
  UNDATED,
} from '../events/event.js';
import { LIMITS } from '../events/limits.js';
import { Refusal } from '../events/refusal.js';
import type { Customer, LedgerDay, OrderMark, Overflow, Purchases } from './customer.js';
import { IdListing } from './id-list.js';

/** Part of the stored format: a customer with this many may have more in the overflow. */
const INLINE_ORDERS = 32;

const inlineOrders = new IdListing(3);
/** West of Greenwich, the first hours of 1970 fall on day -1. */
const numberOf = ({ day, promotion }: OrderMark): number => 2 * (day + 1) + Number(promotion);
const markOf = (number: number): OrderMark => ({
  day: (number >> 1) - 1,
  promotion: (number & 1) === 1,
});

function emptyDay(day: number): LedgerDay {
  return {
    day,
    orders: 0,
    lines: 0,
    items: 0,
    spent: 0,
    promotionOrders: 0,
    promotionSpent: 0,
    refunded: 0,
  };
}

const emptyScope = (filter: string): Customer['scopes'][number] => ({
  filter,
  ledger: [],
  orders: '',
  categories: [],
});

const emptyCategory = (name: string): Customer['categories'][number] => ({ name, spent: 0 });

function ledgerDay({ ledger }: Purchases, day: number): LedgerDay {
  return findOrInsert(ledger, 'day', day, emptyDay);
}

/** The orders of one `Purchases` that do not fit inline. */
interface MoreOrders {
  get(key: string): OrderMark | undefined;
  set(key: string, mark: OrderMark): void;
}

/** Adds an event of calendar day `day` to the customer's own totals, or to those of one scope. */
export function foldEvent(
  customer: Customer,
  event: Event,
  day: number,
  overflow: Overflow<OrderMark>,
  scope?: string,
): void {
  if (event.type === 'profile') {
    for (const [name, value] of event.attributes ?? [])
      setAttribute(customer, name, value, event.time);
  }
  if (event.type !== 'purchase' && event.type !== 'refund') return;
  const purchases =
    scope === undefined ? customer : findOrInsert(customer.scopes, 'filter', scope, emptyScope);
  let sold = false;
  let promotion = false;
  for (const line of event.lines) {
    if (isRefund(event.type, line)) {
      ledgerDay(purchases, day).refunded += Math.abs(line.amount);
    } else {
      addSale(purchases, line, day);
      sold = true;
      promotion ||= line.promotion;
    }
  }
  if (!sold) return;
  // Purchases without an order id make one order a day. The first letter keeps the kinds apart.
  const key = event.orderId === undefined ? `d${day}` : `o${event.orderId}`;
  const prefix = scope === undefined ? '' : `s${scope.length}:${scope}`;
  markOrder(
    purchases,
    key,
    { day, promotion },
    {
      get: (order) => overflow.get(customer.id, prefix + order),
      set: (order, mark) => overflow.set(customer.id, prefix + order, mark),
    },
  );
}

function addSale(purchases: Purchases, line: Line, day: number): void {
  const totals = ledgerDay(purchases, day);
  totals.lines++;
  totals.items += line.quantity;
  totals.spent += line.amount;
  if (line.promotion) totals.promotionSpent += line.amount;
  if (line.category !== undefined) {
    findOrInsert(purchases.categories, 'name', line.category, emptyCategory).spent += line.amount;
  }
}

function markOrder(purchases: Purchases, key: string, seen: OrderMark, more: MoreOrders): void {
  const { orders } = purchases;
  const inline = inlineOrders.get(orders, key);
  const isApart = inline === undefined && inlineOrders.size(orders) >= INLINE_ORDERS;
  const known = inline !== undefined ? markOf(inline) : isApart ? more.get(key) : undefined;
  let mark = seen;
  if (known) {
    mark = { day: Math.min(known.day, seen.day), promotion: known.promotion || seen.promotion };
    if (mark.day === known.day && mark.promotion === known.promotion) return;
    countOrder(purchases, known, -1);
  }
  countOrder(purchases, mark, 1);
  const others = known ? inlineOrders.remove(orders, key) : orders;
  if (isApart) more.set(key, mark);
  else purchases.orders = inlineOrders.add(others, key, numberOf(mark));
}

function countOrder(purchases: Purchases, mark: OrderMark, step: 1 | -1): void {
  const totals = ledgerDay(purchases, mark.day);
  totals.orders += step;
  if (mark.promotion) totals.promotionOrders += step;
}

function setAttribute(customer: Customer, name: string, value: AttributeValue, time: number): void {
  const held = findOrInsert(customer.attributes, 'name', name, () => ({ name, value, time }));
  // A tie in time goes to the greater text, so that arrival order decides nothing.
  // Undated values have no other order, so there the later table replaces the earlier.
  const winsTie =
    time === held.time && (time === UNDATED || JSON.stringify(value) > JSON.stringify(held.value));
  if (time > held.time || winsTie) Object.assign(held, { value, time });
}

/** Refuses an event that would take a customer past the limit on categories or attributes. */
export function refuseGrowth(customer: Customer, event: Event): Refusal | undefined {
  if (event.type === 'profile' && event.attributes) {
    const names = event.attributes.map(([name]) => name);
    return refuseNames(customer.attributes, names, 'attributes');
  }
  if (customer.categories.length + event.lines.length <= LIMITS.categories) return undefined;
  const names = event.lines.flatMap((line) => (isSale(event.type, line) && line.category) || []);
  return refuseNames(customer.categories, names, 'categories');
}

function refuseNames(
  held: { name: string }[],
  names: string[],
  limit: 'attributes' | 'categories',
): Refusal | undefined {
  const added = new Set(names.filter((name) => !find(held, 'name', name)));
  return held.length + added.size <= LIMITS[limit] ? undefined : refuseLimit(limit);
}

export function refuseLimit(limit: 'attributes' | 'categories'): Refusal {
  return new Refusal(
    'limit',
    `the event would give the customer more than ${LIMITS[limit]} ${limit}`,
  );
}
