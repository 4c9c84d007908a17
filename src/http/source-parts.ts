import { Message, type MessageHeaders, parseBody } from '../ingest/sources/message.js';
import type { Source } from '../ingest/sources/source.js';
import { isRecord } from '../ingest/sources/values.js';
import type { Part } from '../runtime/deliver.js';
import { splitBody } from './split-body.js';

const partOf = (bytes: Buffer): Part => ({ body: parseBody(bytes), bytes: () => bytes });

/** Removes the write key, because a dead letter must not store it. */
function trackingCallOf(call: unknown, type: string | undefined): Part {
  const body = isRecord(call) ? { type, ...call, writeKey: undefined } : call;
  return { body, bytes: () => Buffer.from(JSON.stringify(body)) };
}

/**
 * The messages in a request or a saved file: one, an array, JSON Lines, or a preset's batch. `type`
 * is the type of a tracking API call, which may be given by the route instead of the body.
 */
export function partsOf(
  source: Source,
  bytes: Buffer,
  headers: MessageHeaders,
  type?: string,
): Part[] {
  if (source.isWhole(new Message(undefined, 0, headers))) return [partOf(bytes)];
  const parts = splitBody(bytes).map(partOf);
  // A malformed pretty-printed object counts as one message, not as one per line.
  if (parts.length > 1 && /^\s*\{\s*$/m.test(bytes.toString('latin1', 0, 256)))
    return [partOf(bytes)];
  if (source.preset?.batchKey === undefined) return parts;
  return parts.flatMap((part) => {
    if (!isRecord(part.body)) return part;
    return (source.batchIn(part.body) ?? [part.body]).map((call) => trackingCallOf(call, type));
  });
}
