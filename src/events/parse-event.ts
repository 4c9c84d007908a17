import type { z } from 'zod';
import type { Calendar } from './calendar.js';
import { type Event, type Line, newMerge, UNDATED } from './event.js';
import {
  commonFields,
  isWireEvent,
  mergeFields,
  orderFields,
  profileFields,
  type WireEvent,
} from './event-schema.js';
import { LIMITS } from './limits.js';
import { invalid, LINE_FIELDS, toCurrency, toId, toLine, toTime } from './parse-fields.js';
import { orderLinesOf, orderVersionOf } from './parse-order.js';
import { quote, Refusal } from './refusal.js';

const MISSPELT_CUSTOMER = /^customer[ _-]?id$/i;

/** Validates a decoded JSON or Avro value. */
export function parseEvent(value: unknown, calendar: Calendar): Event | Refusal {
  const lines = (value as { lines?: unknown } | null | undefined)?.lines;
  if (Array.isArray(lines) && lines.length > LIMITS.lines) {
    return new Refusal(
      'limit',
      `the event has ${lines.length} lines; the limit is ${LIMITS.lines}`,
    );
  }
  if (!isWireEvent(value)) return refusalFor(commonFields.safeParse(value).error);
  try {
    return toEvent(value, calendar);
  } catch (thrown) {
    if (thrown instanceof Refusal) return thrown;
    throw thrown;
  }
}

function checkFields(schema: z.ZodType, wire: WireEvent): void {
  const { error } = schema.safeParse(wire);
  if (error) throw refusalFor(error);
}

function refusalFor(error: z.ZodError | undefined): Refusal {
  const [issue] = error?.issues ?? [];
  const field = issue?.path.join('.') || 'an event';
  if (issue?.code !== 'too_big') return invalid(`${field} ${issue?.message ?? 'is not valid'}`);
  return new Refusal('limit', `${field} must be a string of at most ${LIMITS.idLength} characters`);
}

function toEvent(wire: WireEvent, calendar: Calendar): Event {
  const customerId = toId('customerId', wire.customerId);
  if (customerId === undefined) {
    // Counting these as anonymous would lose every sale of that sender without a word.
    const key = Object.keys(wire).find((k) => k !== 'customerId' && MISSPELT_CUSTOMER.test(k));
    if (key) throw invalid(`${key} must be spelt customerId`);
    if (wire.type === 'erase' || wire.type === 'merge')
      throw invalid(`${wire.type} needs a customerId`);
  }
  if (wire.endsHistory && !wire.historic) throw invalid('endsHistory needs historic: true');
  if (wire.type === 'merge') return toMerge(wire, customerId as string, calendar);
  if (wire.type === 'order') checkFields(orderFields, wire);
  if (wire.type === 'profile') checkFields(profileFields, wire);
  const event: Event = {
    id: toId('id', wire.id),
    customerId,
    type: wire.type,
    time: toTime('time', wire.time, calendar),
    orderId: toId('orderId', wire.orderId),
    lines: wire.type === 'order' ? orderLinesOf(wire) : toLines(wire),
    attributes: wire.type === 'profile' ? toAttributes(wire) : usableOf(wire.attributes),
    // An erasure must not wait for a rate.
    currency: wire.type === 'erase' ? undefined : toCurrency(wire.currency),
    order: undefined,
    historic: wire.historic || undefined,
    endsHistory: wire.endsHistory || undefined,
  };
  if (wire.type === 'profile' && event.time === UNDATED && wire.exportedAt != null)
    event.savedAt = toTime('exportedAt', wire.exportedAt, calendar);
  if (wire.type !== 'order') return event;
  event.order = orderVersionOf(wire, event, calendar);
  if (wire.formerOrderId != null) event.formerOrderId = toId('formerOrderId', wire.formerOrderId);
  return event;
}

function toMerge(wire: WireEvent, customerId: string, calendar: Calendar): Event {
  checkFields(mergeFields, wire);
  const previousId = toId('previousId', wire.previousId);
  if (previousId === undefined) throw invalid('merge needs a previousId');
  const hasOrder = toId('formerOrderId', wire.formerOrderId);
  const step = {
    step: 'find' as const,
    previousId,
    ...(hasOrder !== undefined && { onlyIf: { hasOrder } }),
  };
  return {
    ...newMerge(customerId, toTime('time', wire.time, calendar), step),
    historic: wire.historic || undefined,
    endsHistory: wire.endsHistory || undefined,
  };
}

function toLines(wire: WireEvent): Line[] {
  if (!wire.lines?.length) {
    if (wire.lines && wire.type === 'purchase' && wire.amount == null) {
      throw invalid('lines is empty');
    }
    return [toLine(wire)];
  }
  const both = LINE_FIELDS.find((field) => wire[field] != null);
  if (both) throw invalid(`the event has both lines and ${both}; put ${both} on each line`);
  return wire.lines.map(toLine);
}

function isAttributeValue(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

/** A sale is not refused for attributes that only a filter might read. */
function usableOf(attributes: unknown): Event['attributes'] {
  if (typeof attributes !== 'object' || attributes === null) return undefined;
  return Object.entries(attributes).filter(([, value]) => isAttributeValue(value));
}

function toAttributes({ attributes, removedAttributes }: WireEvent): Event['attributes'] {
  const value = attributes ?? (removedAttributes && {});
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw invalid('profile needs an attributes object');
  }
  const entries = Object.entries(value);
  for (const name of removedAttributes ?? [])
    if (!Object.hasOwn(value, name)) entries.push([name, null]);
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
  return entries;
}
