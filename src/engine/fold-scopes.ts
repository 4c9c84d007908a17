import type { Event } from '../events/event.js';
import { filterEvent } from '../models/definitions/event-filter.js';
import type { Settings } from '../models/definitions/settings.js';
import type { Customer, OrderMark, Overflow } from '../state/customer.js';
import { foldEvent } from '../state/fold.js';

/** Folds an event into the customer's own totals, and into those of each scope that it passes. */
export function foldIntoScopes(
  customer: Customer,
  event: Event,
  day: number,
  orders: Overflow<OrderMark>,
  { scopes }: Settings,
): void {
  foldEvent(customer, event, day, orders);
  for (const scope of scopes) {
    const passed = event.type === 'profile' ? undefined : filterEvent(event, day, scope);
    if (passed) foldEvent(customer, passed, day, orders, scope.text);
  }
}
