import { isConsentName, MARKETING_CONSENT } from '../../customers/consent.js';
import { isSaleType } from '../../events/event.js';
import type { WireEvent } from '../../events/event-schema.js';

/**
 * Only a profile's attributes are stored, so a sale that is mapped with `marketingConsent` gets a
 * profile event in front of it.
 */
export function withConsentFirst(event: WireEvent): WireEvent[] {
  const { type, customerId, time, historic, attributes } = event;
  if (!isSaleType(type) || customerId == null || attributes?.[MARKETING_CONSENT] == null)
    return [event];
  const stated = Object.entries(attributes).filter(([name]) => isConsentName(name));
  return [
    { type: 'profile', customerId, time, historic, attributes: Object.fromEntries(stated) },
    event,
  ];
}
