// Handles a source's messages that arrive over HTTP or are resent, as opposed to read from its
// topic.

import { randomUUID } from 'node:crypto';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { wallNow } from '../base/wall-clock.js';
import { Refusal } from '../events/refusal.js';
import { Message, type MessageHeaders } from '../ingest/sources/message.js';
import { isAnonymous, type Source } from '../ingest/sources/source.js';
import { noMessages } from '../metrics/source-metrics.js';
import { encodeHeaders, type Refused } from './dead-letter.js';
import type { Context, Service } from './service.js';

/** Yields after this many messages, so that a large request does not block the event loop. */
const MAPPED_AT_ONCE = 512;

/** One message of a request. */
export interface Part {
  /** A `Refusal` if it could not be decoded. */
  body: unknown;
  bytes(): Buffer;
}

export interface Arrival {
  parts: Part[];
  headers: MessageHeaders;
  receivedAt: number;
  /** The fallback event id of a dead letter that is being resent. */
  id?: string;
  /** Set if the sender may not erase customers: the refusal to give an erasure. */
  forbidsErasure?: Refusal;
}

/** For each message: why it was refused, or whether it gave any event. */
export type Outcome = Refusal | 'taken' | 'ignored';

function letterOf(source: Source, part: Part, arrival: Arrival, refusal: Refusal): Refused {
  const { headers, receivedAt, id = randomUUID() } = arrival;
  const read = Object.entries(headers).filter(([name]) => source.readsHeader(name));
  const metadata = {
    id,
    receivedAt,
    headers: encodeHeaders(read.map(([name, value]) => [name, String(value)])),
    customerId: source.customerOf(new Message(part.body, receivedAt, headers)),
  };
  return { value: part.bytes(), refusal, source: source.name, metadata };
}

/** Resolves once the mapped events, and the dead letters of the refused messages, are durable. */
export async function deliver(
  service: Service,
  { metrics }: Context,
  source: Source,
  arrival: Arrival,
): Promise<Outcome[]> {
  const { parts, headers, receivedAt, id, forbidsErasure } = arrival;
  const outcomes: Outcome[] = [];
  const events: { value: Buffer; part: number }[] = [];
  const letters: Refused[] = [];
  const anonymous: number[] = [];
  for (const [index, part] of parts.entries()) {
    const mapped = source.read(new Message(part.body, receivedAt, headers), wallNow(), id);
    if (mapped instanceof Refusal) {
      outcomes.push(mapped);
      letters.push(letterOf(source, part, arrival, mapped));
    } else if (forbidsErasure && mapped.some(({ event }) => event.type === 'erase')) {
      // Store no dead letter, because resending the dead letters would carry out the erasure.
      outcomes.push(forbidsErasure);
    } else {
      outcomes.push(mapped.length > 0 ? 'taken' : 'ignored');
      if (isAnonymous(mapped)) anonymous.push(index);
      for (const { wire } of mapped)
        events.push({ value: Buffer.from(JSON.stringify(wire)), part: index });
    }
    if (outcomes.length % MAPPED_AT_ONCE === 0) await yieldToEvents();
  }
  if (events.length + letters.length > 0) {
    const refusals = await service.deliver(
      events.map(({ value }) => value),
      letters,
      source.name,
    );
    for (const [i, refusal] of refusals.entries()) if (refusal) outcomes[events[i].part] = refusal;
  }
  const counts = noMessages();
  counts.anonymous = anonymous.filter((index) => outcomes[index] === 'taken').length;
  for (const outcome of outcomes) counts[outcome instanceof Refusal ? 'refused' : outcome]++;
  metrics.sources.count(source.name, counts);
  return outcomes;
}
