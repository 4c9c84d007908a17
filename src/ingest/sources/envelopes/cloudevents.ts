// Reads CloudEvents 1.0, in structured and binary mode, following its HTTP and Kafka bindings.
import type { WireEvent } from '../../../events/event-schema.js';
import { Refusal } from '../../../events/refusal.js';
import { type Message, parseBody } from '../message.js';
import type { Rules } from '../rules.js';
import { isRecord } from '../values.js';

const CLOUD_EVENT_HEADER = /^ce[-_](.+)$/i;
const STRUCTURED_TYPE = /^\s*application\/cloudevents/i;

export const isCloudEventHeader = (name: string): boolean =>
  CLOUD_EVENT_HEADER.test(name) || name.toLowerCase() === 'content-type';

/**
 * Only the HTTP binding (`ce-`) percent-encodes header values. The Kafka binding (`ce_`) does not.
 */
function attributeOf(header: string, text: string): string {
  try {
    return header[2] === '-' ? decodeURIComponent(text) : text;
  } catch {
    return text;
  }
}

function attributesIn({ headers }: Message): Record<string, unknown> {
  const entries = Object.entries(headers).flatMap(([header, value]) => {
    const name = CLOUD_EVENT_HEADER.exec(header)?.[1].toLowerCase();
    return name === undefined ? [] : [[name, attributeOf(header, String(value))]];
  });
  return Object.fromEntries(entries);
}

function dataOf({ data, data_base64: encoded }: Record<string, unknown>): unknown {
  const bytes = typeof encoded === 'string' ? Buffer.from(encoded, 'base64') : data;
  const body = Buffer.isBuffer(bytes) ? parseBody(bytes) : data;
  if (body instanceof Refusal) throw body;
  return body;
}

/**
 * Whether the event is in binary mode. The content type is checked first, because a structured
 * event may repeat its attributes in headers.
 */
export const isBinary = (message: Message): boolean =>
  !STRUCTURED_TYPE.test(message.header('content-type') ?? '') &&
  'specversion' in attributesIn(message);

export function readCloudEvent(message: Message, rules: Rules): WireEvent[] {
  const isInHeaders = isBinary(message);
  const attributes = isInHeaders ? attributesIn(message) : message.body;
  if (!isRecord(attributes) || attributes.specversion === undefined)
    throw new Refusal('invalid', 'the message is not a CloudEvent: it has no specversion');
  const { source, id, time } = attributes;
  return rules.eventsOf(message.with(isInHeaders ? message.body : dataOf(attributes), attributes), {
    // An id is unique only within its source.
    id: id === undefined ? undefined : `${id} ${source}`.slice(0, 256),
    time: typeof time === 'string' ? time : undefined,
    updatedAt: typeof time === 'string' ? time : undefined,
  });
}
