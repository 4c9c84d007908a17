// Enforces the limits on one customer's attributes and categories.
import { find } from '../base/sorted.js';
import { type Event, isSold } from '../events/event.js';
import { LIMITS } from '../events/limits.js';
import { Refusal } from '../events/refusal.js';
import { isConsentName } from './consent.js';
import type { Customer, CustomerRow } from './customer.js';
import type { Sale } from './sales/sale.js';

/** Refuses a profile that would take a customer past the limit on attributes. Consent is exempt. */
export function refuseAttributes(
  customer: Pick<Customer, 'attributes'>,
  attributes: Event['attributes'] = [],
  holder = 'customer',
): Refusal | undefined {
  const names = attributes
    .filter(([name, value]) => value !== null && !isConsentName(name))
    .map(([name]) => name);
  return refuseNames(customer.attributes, names, 'attributes', holder);
}

/** Refuses a sale that would take a customer past the limit on categories. */
export function refuseCategories(
  { id, categories, cold }: CustomerRow,
  sale: Sale,
): Refusal | undefined {
  if (categories.length + sale.lines.length <= LIMITS.categories) return undefined;
  const { passes } = cold.views[0];
  const sold = sale.lines.filter(
    (line) => isSold(sale.type, line) && (passes?.(sale, line, id) ?? true),
  );
  return refuseNames(
    categories,
    sold.flatMap(({ category }) => category ?? []),
    'categories',
  );
}

function refuseNames(
  held: { name: string }[],
  names: string[],
  limit: 'attributes' | 'categories',
  holder = 'customer',
): Refusal | undefined {
  const added = new Set(names.filter((name) => !find(held, 'name', name)));
  // A merge may have put a customer over the limit, so an event that adds no name always passes.
  if (added.size === 0 || held.length + added.size <= LIMITS[limit]) return undefined;
  return new Refusal(
    'limit',
    `the event would give the ${holder} more than ${LIMITS[limit]} ${limit}`,
  );
}
