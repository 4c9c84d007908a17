// An input message that is passed on, to its customer's partition or to the dead letters, keeps its
// key, value and headers, and gains headers that say where it came from.
import type { Refusal } from '../../events/refusal.js';
import type { DeadLetter } from '../dead-letter.js';
import { type FetchedMessage, type Message, sizeOf } from './client/message.js';
import type { Topics } from './topics.js';

const ORIGIN_HEADER = 'shoal-origin';
/** Room for the batch's own header, and for ours. */
const MARGIN_BYTES = 4_096;
const MAX_FORWARDED_BYTES = 2 * 2 ** 20;

/** A message, with its place in the input topic. */
export interface Input {
  message: Message & { value: Buffer | null };
  partition: number;
  offset: number;
}

export function toForwarded({ message, partition, offset }: Input): Message {
  // The value is within the limit on events; nothing limits a key or headers.
  const { key, headers } =
    sizeOf(message) <= MAX_FORWARDED_BYTES ? message : { key: null, headers: {} };
  return {
    key,
    value: message.value,
    headers: { ...headers, [ORIGIN_HEADER]: `${partition}:${offset}` },
  };
}

/** Undefined for a message that Shoal did not forward. */
export function fromForwarded({ key, value, headers: all }: FetchedMessage): Input | undefined {
  const { [ORIGIN_HEADER]: origin, ...headers } = all ?? {};
  const match = /^(\d+):(\d+)$/.exec(String(origin));
  return match
    ? { message: { key, value, headers }, partition: +match[1], offset: +match[2] }
    : undefined;
}

export function toDeadLetter(input: Input, { code, reason }: Refusal, topics: Topics): Message {
  const { message, partition, offset } = input;
  const ours = {
    reason,
    code,
    topic: topics.input,
    partition: String(partition),
    offset: String(offset),
  };
  const room = topics.deadLetterBytes - MARGIN_BYTES;
  if (sizeOf(message) <= room) {
    return { key: message.key, value: message.value, headers: { ...message.headers, ...ours } };
  }
  const key = message.key && Buffer.from(message.key).subarray(0, MARGIN_BYTES / 4);
  return {
    key,
    value: message.value?.subarray(0, room) ?? null,
    headers: { ...ours, truncated: 'true' },
  };
}

export function fromDeadLetter({ value, headers = {} }: FetchedMessage): DeadLetter {
  return {
    position: `${headers.topic}/${headers.partition}/${headers.offset}`,
    code: String(headers.code),
    reason: String(headers.reason),
    value,
    truncated: headers.truncated !== undefined,
  };
}
