// An input message that is forwarded to its customer's partition, or sent to the dead letters,
// keeps its key, value and headers, and gains headers that say where it came from.
import type { Event } from '../../events/event.js';
import { toWireEvent } from '../../events/json-event.js';
import type { Refusal } from '../../events/refusal.js';
import { SCHEMA_ID_HEADER } from '../../ingest/records/decoder.js';
import { type FetchedMessage, type Headers, type Message, sizeOf } from '../../kafka/message.js';
import { OLD_ORIGIN_HEADER } from '../../store/migrations/format-2-forwards.js';
import { type DeadLetter, encodeHeaders, headersIn, type Resent } from '../dead-letter.js';
import type { Topics } from './topics.js';

const ORIGIN_HEADER = 'shoal-from';
/** Set on a message that is forwarded for an alias or a merge. It holds an `Address`, as JSON. */
const ADDRESS_HEADER = 'shoal-for';
/** Set on a source's message in the dead letters, and when it is resent to the input. */
const [SOURCE_HEADER, ID_HEADER, RECEIVED_HEADER] = ['shoal-source', 'shoal-id', 'shoal-received'];
/** Space for the record batch's header, and for Shoal's own headers. */
const MARGIN_BYTES = 4_096;
const MAX_FORWARDED_BYTES = 2 * 2 ** 20;

/** The customer and merge step that a forwarded event now has, overriding those in its value. */
export type Address = Pick<Event, 'customerId' | 'merge'>;

/** A message, with its partition and offset. */
export interface Input {
  message: Message & { value: Buffer | null };
  /** Set only for a message that a source has read or mapped. Otherwise the topic is the input. */
  topic?: string;
  partition: number;
  offset: number;
  address?: Address;
}

/** Marks a message that is not an event, but must go through a source's mapping. */
export interface SourceMark {
  source: string;
  id: string | undefined;
  receivedAt: number | undefined;
}

export function withMark<Marked extends Message>(message: Marked, mark: SourceMark): Marked {
  const headers: Headers = { ...message.headers, [SOURCE_HEADER]: mark.source };
  if (mark.id !== undefined) headers[ID_HEADER] = mark.id;
  if (mark.receivedAt !== undefined) headers[RECEIVED_HEADER] = String(mark.receivedAt);
  return { ...message, headers };
}

export function markOn({ headers }: Message): SourceMark | undefined {
  if (headers?.[SOURCE_HEADER] === undefined) return undefined;
  return {
    source: String(headers[SOURCE_HEADER]),
    id: headers[ID_HEADER]?.toString().slice(0, 200),
    receivedAt: Number(String(headers[RECEIVED_HEADER])) || undefined,
  };
}

export function toForwarded({ message, topic, partition, offset, address }: Input): Message {
  // The value is within the event size limit, but nothing limits a key or headers, so drop huge
  // ones.
  const { key, headers } =
    sizeOf(message) <= MAX_FORWARDED_BYTES
      ? message
      : { key: null, headers: { [SCHEMA_ID_HEADER]: message.headers?.[SCHEMA_ID_HEADER] ?? '' } };
  const origin = `${partition}:${offset}${topic === undefined ? '' : `:${topic}`}`;
  const all: Headers = { ...headers, [ORIGIN_HEADER]: origin };
  // Remove any such headers that a producer has set, so that they cannot be forged.
  delete all[OLD_ORIGIN_HEADER];
  if (address) all[ADDRESS_HEADER] = JSON.stringify(address);
  else delete all[ADDRESS_HEADER];
  return { key, value: message.value, headers: all };
}

/**
 * Wraps an event that a partition has created, such as a merge step or an order's cancellation. It
 * has no offset in the input.
 */
export function inputOfStep(step: Event): Input {
  const { customerId, type, time, merge, historic } = step;
  const wire = merge
    ? { type, customerId, previousId: customerId, time, historic }
    : toWireEvent(step);
  const value = Buffer.from(JSON.stringify(wire));
  return { message: { key: null, value }, partition: 0, offset: 0, address: { customerId, merge } };
}

/** Undefined for a message that Shoal did not forward. */
export function fromForwarded({ key, value, headers: all }: FetchedMessage): Input | undefined {
  const {
    [ORIGIN_HEADER]: origin,
    [OLD_ORIGIN_HEADER]: oldOrigin,
    [ADDRESS_HEADER]: written,
    ...headers
  } = all ?? {};
  const match = /^(\d+):(\d+)(?::(.+))?$/.exec(String(oldOrigin ?? origin));
  if (!match) return undefined;
  const address = written === undefined ? undefined : JSON.parse(String(written));
  return {
    message: { key, value, headers },
    topic: match[3],
    partition: +match[1],
    offset: +match[2],
    address,
  };
}

/** A message that came over HTTP has no topic, partition or offset. */
export function toDeadLetter(
  { message, topic, partition, offset }: Pick<Input, 'message'> & Partial<Input>,
  { code, reason }: Refusal,
  topics: Topics,
): Message {
  const place = offset !== undefined && {
    topic: topic ?? topics.input,
    partition: String(partition),
    offset: String(offset),
  };
  const ours = { reason, code, ...place };
  const room = topics.deadLetterBytes - MARGIN_BYTES;
  if (sizeOf(message) <= room) {
    return { key: message.key, value: message.value, headers: { ...message.headers, ...ours } };
  }
  const key = message.key && Buffer.from(message.key).subarray(0, MARGIN_BYTES / 4);
  const cut = {
    key,
    value: message.value?.subarray(0, room) ?? null,
    headers: { ...ours, truncated: 'true' },
  };
  const mark = markOn(message);
  return mark ? withMark(cut, mark) : cut;
}

/** `place` is the topic and partition of the dead letter itself. */
export function fromDeadLetter(message: FetchedMessage, place: string): DeadLetter {
  const { key, value, headers: all = {} } = message;
  const { reason, code, topic, partition, offset, truncated, ...sent } = all;
  const { source, id, receivedAt } = markOn(message) ?? {};
  const headers = Object.entries(sent).filter(([name]) => !name.startsWith('shoal-'));
  return {
    position:
      offset === undefined ? `${place}/${message.offset}` : `${topic}/${partition}/${offset}`,
    code: String(code),
    reason: String(reason),
    value,
    truncated: truncated !== undefined,
    source,
    metadata:
      source !== undefined || SCHEMA_ID_HEADER in sent
        ? { key: key?.toString('base64'), headers: encodeHeaders(headers), id, receivedAt }
        : undefined,
  };
}

/** Converts a dead letter back to its original message, for resending. */
export function toMessage({ value, source, metadata }: Resent): Input['message'] {
  const key = metadata?.key === undefined ? null : Buffer.from(metadata.key, 'base64');
  const message = { key, value, headers: headersIn(metadata) };
  if (source === undefined) return message;
  return withMark(message, { source, id: metadata?.id, receivedAt: metadata?.receivedAt });
}
