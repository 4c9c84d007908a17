import { isUtf8 } from 'node:buffer';
import type { Calendar } from './calendar.js';
import { toUnits } from './decimal.js';
import type { Event, Line } from './event.js';
import type { WireEvent, WireLine } from './event-schema.js';
import { LIMITS } from './limits.js';
import { parseEvent } from './parse-event.js';
import { printable, Refusal } from './refusal.js';

export function refuseSize(bytes: number): Refusal | undefined {
  if (bytes <= LIMITS.eventBytes) return undefined;
  return new Refusal('limit', `the event is ${bytes} bytes; the limit is ${LIMITS.eventBytes}`);
}

function nestsDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels === 0) return true;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (nestsDeeper(value[i], levels - 1)) return true;
    return false;
  }
  for (const key in value) {
    if (nestsDeeper((value as Record<string, unknown>)[key], levels - 1)) return true;
  }
  return false;
}

export function parseJsonEvent(bytes: Buffer, calendar: Calendar): Event | Refusal {
  if (bytes.length === 0) return new Refusal('unreadable', 'the event is empty');
  const tooLarge = refuseSize(bytes.length);
  if (tooLarge) return tooLarge;
  if (!isUtf8(bytes)) return new Refusal('unreadable', 'the event is not valid UTF-8');
  let value: unknown;
  try {
    const text = bytes.toString();
    value = JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    return new Refusal(
      'unreadable',
      `the event is not JSON: ${printable((error as Error).message)}`,
    );
  }
  return parseJsonValue(value, calendar);
}

/** The rest of `parseJsonEvent`, for a caller that has already checked the size and parsed. */
export function parseJsonValue(value: unknown, calendar: Calendar): Event | Refusal {
  if (nestsDeeper(value, LIMITS.nesting)) {
    return new Refusal(
      'limit',
      `the event is nested deeper than the limit of ${LIMITS.nesting} levels`,
    );
  }
  return parseEvent(value, calendar);
}

function toWireLine(line: Line): WireLine {
  return {
    itemId: line.itemId,
    category: line.category,
    quantity: toUnits(line.quantity),
    amount: toUnits(line.amount),
    promotion: line.promotion || undefined,
  };
}

/** The inverse of `parseEvent`. */
export function toWireEvent(event: Event): WireEvent {
  const { id, customerId, type, time, orderId, lines, attributes, historic, endsHistory } = event;
  const { currency, order, merge, savedAt, shopOrder } = event;
  const removed = attributes?.filter(([, value]) => value === null).map(([name]) => name);
  return {
    id,
    customerId,
    type,
    time,
    orderId,
    ...(lines.length === 1 ? toWireLine(lines[0]) : { lines: lines.map(toWireLine) }),
    // The Avro schema has no null among the values of attributes.
    attributes: attributes && Object.fromEntries(attributes.filter(([, value]) => value !== null)),
    removedAttributes: removed?.length ? removed : undefined,
    exportedAt: savedAt,
    currency,
    shoalOrigin: event.origin,
    shoalRows: event.rows,
    shoalReplaces: event.replaces,
    shoalOrderKey: event.orderKey,
    shoalPartId: shopOrder?.part?.id,
    shoalPartKind: shopOrder?.part?.kind,
    shoalLogPosition: shopOrder?.logPosition,
    shoalFormerOrderIds: shopOrder?.formerIds,
    shoalIsCall: order?.isCall,
    shoalUnpriced: event.isUnpriced,
    shoalIfCarried: (merge?.step === 'find' && merge.onlyIf === 'carried') || undefined,
    previousId: merge?.step === 'find' ? merge.previousId : undefined,
    ...(order && {
      updatedAt: order.updatedAt,
      status: order.isCancelled ? 'cancelled' : 'placed',
      refunded: toUnits(order.refunded),
      partial: order.isPartial || undefined,
      exportedAt: order.exportedAt,
    }),
    historic,
    endsHistory,
  };
}
