// The fold gives the same state for any order of the same events: it only adds integers, takes
// minima and maxima, and keeps its lists sorted.
import { nameAt } from '../base/byte-reader.js';
import { find, findOrInsert } from '../base/sorted.js';
import type { Event } from '../events/event.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../events/event-batch.js';
import { LIMITS } from '../events/limits.js';
import { Refusal } from '../events/refusal.js';
import type { ColdRows } from './cold-rows.js';
import type { Customer, Purchases, StoredPurchases } from './customer.js';
import { addToLedger, emptyDay, type LedgerDay } from './ledger.js';
import { markOrder, orderOfDay } from './marks.js';

const [PURCHASE, ORDER] = (['purchase', 'order'] as const).map(typeCodeOf);

/** By line of a batch, 1 for those that count. Undefined if they all do. */
export type LineMask = Uint8Array | undefined;

const emptyCategory = (name: string): Purchases['categories'][number] => ({ name, spent: 0 });

const categoryOf = (batch: EventBatch, line: number): string =>
  nameAt(batch.bytes, batch.startOf(batch.categories[line]), batch.endOf(batch.categories[line]));

/** A line of a purchase or an order that is not a refund. */
export const isSale = (batch: EventBatch, event: number, line: number): boolean =>
  (batch.types[event] === PURCHASE || batch.types[event] === ORDER) &&
  batch.quantities[line] >= 0 &&
  batch.amounts[line] >= 0;

/** Adds an event's lines to a day and to spend by category. Returns whether one was on promotion. */
export function addLines(
  change: LedgerDay,
  categories: Purchases['categories'],
  batch: EventBatch,
  event: number,
  mask: LineMask,
): boolean {
  let promotion = false;
  for (let line = batch.lineStarts[event]; line < batch.lineStarts[event + 1]; line++) {
    const amount = batch.amounts[line];
    if (mask && mask[line] === 0) continue;
    if (!isSale(batch, event, line)) {
      change.refunded += Math.abs(amount);
      continue;
    }
    change.lines++;
    change.items += batch.quantities[line];
    change.spent += amount;
    if (batch.promotions[line] === 1) {
      change.promotionSpent += amount;
      promotion = true;
    }
    if (batch.categories[line] === ABSENT) continue;
    findOrInsert(categories, 'name', categoryOf(batch, line), emptyCategory).spent += amount;
  }
  return promotion;
}

/** Adds a purchase or a refund, of calendar day `day`. */
export function foldPayment(
  cold: ColdRows,
  purchases: StoredPurchases,
  batch: EventBatch,
  event: number,
  day: number,
  mask: LineMask,
): void {
  const change = emptyDay(day);
  const promotion = addLines(change, purchases.categories, batch, event, mask);
  if (change.lines > 0) {
    const id = batch.orders[event];
    const order = id === ABSENT ? orderOfDay(day) : batch.printAt(id);
    if (markOrder(cold, purchases, order, day, promotion)) {
      change.orders = 1;
      change.promotionOrders = promotion ? 1 : 0;
    }
  }
  addToLedger(purchases, change);
}

/** Refuses a profile that would take a customer past the limit on attributes. */
export function refuseAttributes(
  customer: Customer,
  attributes: Event['attributes'] = [],
): Refusal | undefined {
  const names = attributes.filter(([, value]) => value !== null).map(([name]) => name);
  return refuseNames(customer.attributes, names, 'attributes');
}

/** Refuses a purchase that would take a customer past the limit on categories. */
export function refuseCategories(
  { categories }: Customer,
  batch: EventBatch,
  event: number,
  mask: LineMask,
): Refusal | undefined {
  const [start, end] = [batch.lineStarts[event], batch.lineStarts[event + 1]];
  if (categories.length + end - start <= LIMITS.categories) return undefined;
  const names: string[] = [];
  for (let line = start; line < end; line++)
    if (mask?.[line] !== 0 && batch.categories[line] !== ABSENT && isSale(batch, event, line))
      names.push(categoryOf(batch, line));
  return refuseNames(categories, names, 'categories');
}

function refuseNames(
  held: { name: string }[],
  names: string[],
  limit: 'attributes' | 'categories',
): Refusal | undefined {
  const added = new Set(names.filter((name) => !find(held, 'name', name)));
  // A merge may have taken a customer past the limit.
  if (added.size === 0 || held.length + added.size <= LIMITS[limit]) return undefined;
  return new Refusal(
    'limit',
    `the event would give the customer more than ${LIMITS[limit]} ${limit}`,
  );
}
