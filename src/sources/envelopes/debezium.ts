// Debezium's change events. A change is the difference between the events of two versions of a row.
import { LRUCache } from 'lru-cache';
import type { Calendar } from '../../events/calendar.js';
import type { WireEvent } from '../../events/event-schema.js';
import { Refusal } from '../../events/refusal.js';
import { parseIsoTime } from '../../events/time.js';
import { type Message, parseBody } from '../message.js';
import type { Rules } from '../rules.js';
import { isRecord, valueAt } from '../values.js';
import { withDecimals } from './connect-schema.js';

const ROW_CHANGES = new Set<unknown>(['c', 'u', 'd', 'r']);
const FIXED = new Set<unknown>(['purchase', 'refund']);

const orderOf = ({ type, customerId, orderId }: WireEvent): string | undefined =>
  type === 'order' ? JSON.stringify([String(customerId), String(orderId)]) : undefined;

function changeIn({ body }: Message): unknown {
  const isWrapped = isRecord(body) && 'schema' in body && 'payload' in body;
  return isWrapped ? withDecimals(body.payload, body.schema as object) : withDecimals(body);
}

export class Debezium {
  /** Of recent orders, the time that their last version gave, and the one that it was given. */
  readonly #versions = new LRUCache<string, { said: number; given: number }>({ max: 10_000 });

  constructor(private readonly calendar: Calendar) {}

  read(message: Message, rules: Rules): WireEvent[] {
    const change = changeIn(message);
    if (change === null) return [];
    if (!isRecord(change) || typeof change.op !== 'string') {
      const reason =
        'the message is no Debezium change: it has no op. If it is a bare row, set no envelope';
      throw new Refusal('invalid', reason);
    }
    if (!ROW_CHANGES.has(change.op)) return [];
    const rowOf = (row: unknown): Message =>
      // MongoDB's connector gives a document as text.
      message.with(typeof row === 'string' ? parseBody(Buffer.from(row)) : row, change);
    const historic = change.op === 'r' || undefined;
    const changedAt = change.ts_ms ?? valueAt(change, ['source', 'ts_ms']) ?? message.receivedAt;
    const defaults = {
      // The mapped event is validated like any other.
      updatedAt: changedAt as WireEvent['updatedAt'],
      historic,
      endsHistory: historic && (valueAt(change, ['source', 'snapshot']) === 'last' || undefined),
    };
    const after = change.op === 'd' ? [] : rules.eventsOf(rowOf(change.after), defaults);
    const earlier = rowOf(change.before);
    if (change.op === 'd' && !isWhole(earlier, rules))
      return this.#inOrder(deleted(earlier, rules, defaults));
    const before = isWhole(earlier, rules) ? countedOf(earlier, rules, defaults) : [];
    return this.#inOrder(difference(before, after));
  }

  /** Several changes of a row often share a time, and then the log's order must decide. */
  #inOrder(events: WireEvent[]): WireEvent[] {
    for (const event of events) {
      const order = orderOf(event);
      const { updatedAt } = event;
      const said =
        typeof updatedAt === 'string' ? parseIsoTime(updatedAt, this.calendar) : updatedAt;
      if (order === undefined || typeof said !== 'number') continue;
      const last = this.#versions.get(order);
      const given = last && said >= last.said ? Math.max(said, last.given + 1) : said;
      if (!last || said >= last.said) this.#versions.set(order, { said, given });
      event.updatedAt = given;
    }
    return events;
  }
}

/** By default PostgreSQL gives only the key of an old row, with null, 0 or 1970 in the other columns. */
function isWhole(row: Message, rules: Rules): boolean {
  const time = rules.peek('time', row);
  return isRecord(row.body) && time !== undefined && !String(time).startsWith('1970');
}

/** An old row that cannot be read has not been counted. */
function countedOf(row: Message, rules: Rules, defaults: object): WireEvent[] {
  try {
    return rules.eventsOf(row, defaults);
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

function deleted(row: Message, rules: Rules, { updatedAt }: { updatedAt: unknown }): WireEvent[] {
  const [type, customerId, orderId] = (['type', 'customerId', 'orderId'] as const).map((field) =>
    rules.peek(field, row),
  );
  if (type !== undefined && type !== 'order' && !FIXED.has(type)) return [];
  if (type === 'order' && customerId && orderId !== undefined)
    return [cancelled({ type, customerId, orderId, time: updatedAt, updatedAt } as WireEvent)];
  throw new Refusal(
    'invalid',
    `a deleted row lacks before.${rules.textOf('customerId') ?? 'customer'}, so its sale cannot be found. On PostgreSQL, set REPLICA IDENTITY FULL on the table`,
  );
}

function cancelled({ type, customerId, orderId, time, updatedAt }: WireEvent): WireEvent {
  return { type, customerId, orderId, time, updatedAt, status: 'cancelled' };
}

function difference(before: WireEvent[], after: WireEvent[]): WireEvent[] {
  const textOf = (event: WireEvent): string => JSON.stringify({ ...event, updatedAt: undefined });
  const fixed = before.filter(({ type }) => FIXED.has(type)).map(textOf);
  if (!fixed.every((text) => after.some((event) => textOf(event) === text))) {
    const reason =
      'the row of a purchase or refund was changed or deleted, and only an order can be. Map type to "order"';
    throw new Refusal('invalid', reason);
  }
  const standing = new Set(after.map(orderOf));
  return [
    ...before
      .filter((event) => event.type === 'order' && !standing.has(orderOf(event)))
      .map(cancelled),
    ...after.filter((event) => !fixed.includes(textOf(event))),
  ];
}
