// Reads Debezium's change events. The row's `before` and `after` images are each mapped to Shoal
// events, and the difference between the two is applied.
import type { Calendar } from '../../../events/calendar.js';
import type { WireEvent } from '../../../events/event-schema.js';
import { Refusal } from '../../../events/refusal.js';
import { parseIsoTime } from '../../../events/time.js';
import { type Message, parseBody } from '../message.js';
import type { Rules } from '../rules.js';
import { isRecord, valueAt } from '../values.js';
import { withDecimals } from './connect-schema.js';
import { logPositionOf } from './log-position.js';

const ROW_CHANGES = new Set<unknown>(['c', 'u', 'd', 'r']);
const IMMUTABLE = new Set<unknown>(['purchase', 'refund']);

const orderOf = ({ type, orderId }: WireEvent): string | undefined =>
  type === 'order' ? String(orderId) : undefined;

function changeIn({ body }: Message): unknown {
  const isWrapped = isRecord(body) && 'schema' in body && 'payload' in body;
  return isWrapped ? withDecimals(body.payload, body.schema as object) : withDecimals(body);
}

export class Debezium {
  constructor(private readonly calendar: Calendar) {}

  /** `keyed` gives an order its `shoalOrderKey`, so that it is routed by order id. */
  read(message: Message, rules: Rules, keyed: (event: WireEvent) => WireEvent): WireEvent[] {
    const change = changeIn(message);
    if (change === null) return [];
    if (!isRecord(change) || typeof change.op !== 'string') {
      const reason =
        'the message is not a Debezium change event: it has no op. If it is a bare row, set no envelope';
      throw new Refusal('invalid', reason);
    }
    if (!ROW_CHANGES.has(change.op)) return [];
    const rowOf = (row: unknown): Message =>
      // MongoDB's connector gives a document as text.
      message.with(typeof row === 'string' ? parseBody(Buffer.from(row)) : row, change);
    const historic = change.op === 'r' || undefined;
    // Prefer the database's time, because the clocks of a connector's workers differ. Some
    // snapshots give 0.
    const changedAt = valueAt(change, ['source', 'ts_ms']) || change.ts_ms || message.receivedAt;
    const defaults = {
      // The cast is safe because the mapped event is validated later.
      updatedAt: changedAt as WireEvent['updatedAt'],
      historic,
      endsHistory: historic && (valueAt(change, ['source', 'snapshot']) === 'last' || undefined),
    };
    const after = change.op === 'd' ? [] : rules.eventsOf(rowOf(change.after), defaults);
    const earlier = rowOf(change.before);
    const before = isWhole(earlier, rules) ? countedOf(earlier, rules, defaults) : undefined;
    const events = before ? difference(before, after) : after;
    if (!before && after.length === 0 && change.op !== 'c' && change.op !== 'r')
      events.push(
        ...withdrawn(change.op === 'd' ? earlier : rowOf(change.after), change.op, rules, defaults),
      );
    const shoalLogPosition = logPositionOf(change.source);
    return [
      ...formerOwners(before ?? [], events, this.calendar),
      ...events.map((event) =>
        event.type === 'order' ? keyed({ ...event, shoalLogPosition }) : event,
      ),
    ];
  }
}

/**
 * Whether a `before` image is complete. By default PostgreSQL gives only the key, with null, 0 or
 * 1970 in the other columns.
 */
function isWhole(row: Message, rules: Rules): boolean {
  const time = rules.peek('time', row);
  return isRecord(row.body) && time !== undefined && !String(time).startsWith('1970');
}

/** The events that a `before` image produced. A row that cannot be mapped was never counted. */
function countedOf(row: Message, rules: Rules, defaults: object): WireEvent[] {
  try {
    return rules.eventsOf(row, defaults);
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

/**
 * Cancels the order of a row that was deleted or no longer meets `when`, if its `before` image is
 * incomplete.
 */
function withdrawn(
  row: Message,
  op: string,
  rules: Rules,
  { updatedAt }: { updatedAt: unknown },
): WireEvent[] {
  const [type, orderId] = [rules.peek('type', row), rules.peek('orderId', row)];
  // The other columns of a deleted row may hold 0 or an empty text.
  const customerId = (op === 'd' && rules.peek('customerId', row)) || undefined;
  if (type === 'order' && orderId !== undefined)
    return [cancelled({ type, customerId, orderId, time: updatedAt, updatedAt } as WireEvent)];
  if (op !== 'd' || (type !== undefined && type !== 'order' && !IMMUTABLE.has(type))) return [];
  throw new Refusal(
    'invalid',
    'a deleted row can be found only if it is an order whose orderId is its primary key. Otherwise, on PostgreSQL, set REPLICA IDENTITY FULL on the table',
  );
}

/**
 * Cancels an order under its previous customer, if the row's customer has changed. An order that an
 * earlier release stored has no owner record, so the `before` image is the only source.
 */
function formerOwners(before: WireEvent[], after: WireEvent[], calendar: Calendar): WireEvent[] {
  return before.flatMap((old) => {
    const now = after.find((event) => old.type === 'order' && orderOf(event) === orderOf(old));
    if (!now || String(now.customerId) === String(old.customerId)) return [];
    const { updatedAt } = now;
    const time = typeof updatedAt === 'string' ? parseIsoTime(updatedAt, calendar) : updatedAt;
    return cancelled({ ...old, updatedAt: typeof time === 'number' ? time - 1 : updatedAt });
  });
}

function cancelled({ type, customerId, orderId, time, updatedAt }: WireEvent): WireEvent {
  return { type, customerId, orderId, time, updatedAt, status: 'cancelled' };
}

function difference(before: WireEvent[], after: WireEvent[]): WireEvent[] {
  const textOf = (event: WireEvent): string => JSON.stringify({ ...event, updatedAt: undefined });
  const fixed = before.filter(({ type }) => IMMUTABLE.has(type)).map(textOf);
  if (!fixed.every((text) => after.some((event) => textOf(event) === text))) {
    const reason =
      'the row of a purchase or refund was changed or deleted, and only an order can be. Map type to "order"';
    throw new Refusal('invalid', reason);
  }
  const remaining = new Set(after.map(orderOf));
  return [
    ...before
      .filter((event) => event.type === 'order' && !remaining.has(orderOf(event)))
      .map(cancelled),
    ...after.filter((event) => !fixed.includes(textOf(event))),
  ];
}
