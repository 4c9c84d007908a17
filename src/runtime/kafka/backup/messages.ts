// The Kafka messages that a backup holds besides the rows: forwarded events in flight, and dead
// letters.
import { Fault } from '../../../base/errors.js';
import type { Calendar } from '../../../events/calendar.js';
import { keyOf } from '../../../events/event.js';
import { parseJsonEvent, toWireEvent } from '../../../events/json-event.js';
import { Refusal } from '../../../events/refusal.js';
import type { Decoder } from '../../../ingest/records/decoder.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import type { PartitionReader } from '../../../kafka/partition-reader.js';
import type { Forwarded, Letter } from '../../backup/parts.js';
import type { DeadLetter } from '../../dead-letter.js';
import type { Checkpoint } from '../partition/checkpoint.js';
import { readForwarded } from '../partition/read-forwarded.js';
import { fromDeadLetter } from '../relay-messages.js';

const WAIT_MS = 500;

async function* readUpTo(reader: PartitionReader, end: number): AsyncIterable<FetchedMessage[]> {
  while ((reader.position ?? 0) < end)
    yield (await reader.read(WAIT_MS)).messages.filter(({ offset }) => offset < end);
}

/**
 * Reads the forwarded events up to `end`, and converts each to JSON, so that it can be restored
 * with another schema registry or none.
 */
export async function* forwardedUpTo(
  reader: PartitionReader,
  end: number,
  checkpoint: Pick<Checkpoint, 'forwardedUpTo'>,
  decoder: Decoder,
  calendar: Calendar,
): AsyncIterable<Forwarded> {
  for await (const messages of readUpTo(reader, end)) {
    const inputs = messages.flatMap((each) => readForwarded(each, checkpoint, calendar) ?? []);
    const batch = await decoder.prepare(inputs.map(({ message }) => message));
    for (const { message, address } of inputs) {
      const asJson = parseJsonEvent(message.value ?? Buffer.alloc(0), calendar);
      const event = asJson instanceof Refusal ? batch.event(message, calendar) : asJson;
      if (event instanceof Refusal) {
        throw new Fault(
          `An event that waits in ${reader.topic} cannot be read: ${event.reason}. Check --registry.`,
        );
      }
      const value = event === asJson ? String(message.value) : JSON.stringify(toWireEvent(event));
      yield { key: address?.customerId ?? keyOf(event) ?? '', value, address };
    }
  }
}

export async function* lettersUpTo(
  reader: PartitionReader,
  end: number,
  isLeftOut: (letter: DeadLetter) => boolean,
): AsyncIterable<Letter> {
  for await (const messages of readUpTo(reader, end))
    for (const letter of messages.map((message) => fromDeadLetter(message, reader.topic))) {
      const { position: _, value, ...rest } = letter;
      if (!isLeftOut(letter)) yield { ...rest, value: value?.toString('base64') ?? null };
    }
}
