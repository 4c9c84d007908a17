// Validates events. Every wire format goes through this module.
import type { Calendar } from './calendar.js';
import { SCALE } from './decimal.js';
import {
  EVENT_TYPES,
  type Event,
  type EventType,
  isSaleType,
  Line,
  newMerge,
  UNDATED,
} from './event.js';
import { LIMITS } from './limits.js';
import { isOrigin } from './origin.js';
import {
  invalid,
  isObject,
  toCurrency,
  toFlag,
  toId,
  toLines,
  toName,
  toTime,
  type Unchecked,
} from './parse-fields.js';
import { orderLinesOf, orderVersionOf, shopOrderOf } from './parse-order.js';
import { quote, Refusal } from './refusal.js';

const MISSPELT_CUSTOMER = /^customer[ _-]?id$/i;
const TYPES = new Map<unknown, EventType>(EVENT_TYPES.map((type) => [type, type]));

/** Validates a decoded JSON or Avro value. */
export function parseEvent(value: unknown, calendar: Calendar): Event | Refusal {
  if (!isObject(value)) return invalid('an event must be a JSON object');
  try {
    return toEvent(value, calendar);
  } catch (thrown) {
    if (thrown instanceof Refusal) return thrown;
    throw thrown;
  }
}

function toCustomer(wire: Unchecked, type: EventType): string | undefined {
  const customerId = toId('customerId', wire.customerId);
  if (customerId !== undefined) return customerId;
  // Treating a misspelt key as anonymous would silently lose all of that sender's customers.
  const key = Object.keys(wire).find((k) => k !== 'customerId' && MISSPELT_CUSTOMER.test(k));
  if (key) throw invalid(`${key} must be spelt customerId`);
  if (type === 'erase' || type === 'merge') throw invalid(`${type} needs a customerId`);
  return undefined;
}

function toEvent(wire: Unchecked, calendar: Calendar): Event {
  const type = TYPES.get(wire.type);
  if (!type) throw invalid(`type must be one of ${EVENT_TYPES.join(', ')}`);
  const customerId = toCustomer(wire, type);
  const time = toTime('time', wire.time, calendar);
  const historic = toFlag('historic', wire.historic);
  const endsHistory = toFlag('endsHistory', wire.endsHistory);
  if (endsHistory && !historic) throw invalid('endsHistory needs historic: true');
  if (type === 'merge')
    return { ...toMerge(wire, customerId as string, time), historic, endsHistory };
  if (type === 'product') return { ...toProduct(wire, time, calendar), historic, endsHistory };
  const currency = toCurrency(wire.currency);
  const event: Event = {
    id: toId('id', wire.id),
    customerId,
    type,
    time,
    orderId: toId('orderId', wire.orderId),
    lines: type === 'order' ? orderLinesOf(wire) : toLines(wire),
    attributes: type === 'profile' ? toAttributes(wire) : usableOf(wire.attributes),
    // An erasure must not be refused because its currency has no exchange rate.
    currency: type === 'erase' ? undefined : currency,
    order: undefined,
    historic,
    endsHistory,
  };
  if (type === 'profile' && time === UNDATED && wire.exportedAt != null)
    event.savedAt = toTime('exportedAt', wire.exportedAt, calendar);
  if (type === 'order') event.order = orderVersionOf(wire, event, calendar);
  if (wire.shoalOrigin != null && isSaleType(type)) addOrigin(event, wire);
  return event;
}

/** The fields that `shoal send` and sources add to a sale. */
function addOrigin(event: Event, wire: Unchecked): void {
  const origin = toName('shoalOrigin', wire.shoalOrigin) ?? '';
  if (!isOrigin(origin)) throw invalid(`shoalOrigin ${quote(origin)} is not an import or a source`);
  const rows = wire.shoalRows ?? undefined;
  if (rows !== undefined && !(typeof rows === 'number' && rows === (rows & 0x7fffffff)))
    throw invalid('shoalRows must be a count');
  event.origin = origin;
  event.rows = rows;
  event.replaces = toFlag('shoalReplaces', wire.shoalReplaces);
  if (event.type === 'refund') event.isUnpriced = toFlag('shoalUnpriced', wire.shoalUnpriced);
  if (!event.order) return;
  event.orderKey = toName('shoalOrderKey', wire.shoalOrderKey);
  event.shopOrder = shopOrderOf(wire);
}

function toProduct(wire: Unchecked, time: number, calendar: Calendar): Event {
  const itemId = toId('itemId', wire.itemId);
  if (itemId === undefined) throw invalid('product needs an itemId');
  const given = wire.attributes ?? {};
  if (!isObject(given)) throw invalid('attributes must be an object');
  const all = { ...given };
  const [name, category] = [wire.name ?? given.name, wire.category ?? given.category];
  if (name != null && typeof name !== 'string') throw invalid('name must be a string');
  if (name !== undefined) all.name = name;
  if (category !== undefined) all.category = toName('category', category) ?? null;
  return {
    ...{ id: undefined, customerId: undefined, orderId: undefined, type: 'product', time },
    lines: [new Line(itemId, undefined, SCALE, 0, false)],
    attributes: toAttributes({ ...wire, attributes: all }),
    savedAt:
      time === UNDATED && wire.exportedAt != null
        ? toTime('exportedAt', wire.exportedAt, calendar)
        : undefined,
  };
}

function toMerge(wire: Unchecked, customerId: string, time: number): Event {
  const previousId = toId('previousId', wire.previousId);
  if (previousId === undefined) throw invalid('merge needs a previousId');
  // A topic may still hold the conditional merges of format 2, which named an order.
  const isConditional =
    toFlag('shoalIfCarried', wire.shoalIfCarried) || Reflect.get(wire, 'formerOrderId') != null;
  const onlyIf = isConditional ? 'carried' : undefined;
  return newMerge(customerId, time, { step: 'find', previousId, onlyIf });
}

function isAttributeValue(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

/**
 * Keeps the valid attributes and drops the others. A sale is not refused because of attributes that
 * only an event filter might read.
 */
function usableOf(attributes: unknown): Event['attributes'] {
  if (typeof attributes !== 'object' || attributes === null) return undefined;
  return Object.entries(attributes).filter(([, value]) => isAttributeValue(value));
}

function toRemovedNames(value: unknown): string[] | undefined {
  if (value == null) return undefined;
  if (Array.isArray(value) && value.every((name) => typeof name === 'string')) return value;
  throw invalid('removedAttributes must be an array of names');
}

function toAttributes(wire: Unchecked): Event['attributes'] {
  const removed = toRemovedNames(wire.removedAttributes);
  const value = wire.attributes ?? (removed && {});
  if (!isObject(value)) throw invalid('profile needs an attributes object');
  const entries = Object.entries(value);
  for (const name of removed ?? []) if (!Object.hasOwn(value, name)) entries.push([name, null]);
  if (entries.length > LIMITS.attributes) {
    throw new Refusal(
      'limit',
      `the event has ${entries.length} attributes; the limit is ${LIMITS.attributes}`,
    );
  }
  for (const [name, attribute] of entries) {
    const text = typeof attribute === 'string' ? attribute : '';
    if (attribute !== null && !isAttributeValue(attribute)) {
      throw invalid(`attribute ${quote(name)} must be a string, a finite number or a boolean`);
    }
    if (!name.isWellFormed() || !text.isWellFormed()) {
      throw invalid(`attribute ${quote(name)} is not valid Unicode`);
    }
    if (name.length > LIMITS.idLength || text.length > LIMITS.attributeLength) {
      const limits = `${LIMITS.idLength} characters for a name, ${LIMITS.attributeLength} for a value`;
      throw new Refusal('limit', `attribute ${quote(name)} is too long; the limits are ${limits}`);
    }
  }
  return entries as Event['attributes'];
}
