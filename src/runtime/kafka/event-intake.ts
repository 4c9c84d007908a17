import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { messageOf, Unavailable } from '../../base/errors.js';
import { wallNow } from '../../base/wall-clock.js';
import { type Event, keyOf } from '../../events/event.js';
import { parseJsonEvent } from '../../events/json-event.js';
import { refuseFuture } from '../../events/limits.js';
import { Refusal } from '../../events/refusal.js';
import { type Message, sizeOf } from '../../kafka/message.js';
import { BATCH_HEADER_BYTES } from '../../kafka/record-batch.js';
import type { Refused, Resent } from '../dead-letter.js';
import type { Deployment } from './deployment.js';
import { EventProducer } from './event-producer.js';
import { toDeadLetter, toMessage } from './relay-messages.js';
import type { Topics } from './topics.js';

/** Yields after this many events, so that a large request does not block the group's heartbeats. */
const PARSED_AT_ONCE = 512;

/** Refuses an event that exceeds the topic's limit. The broker would reject its whole batch. */
function refuseOverLimit(message: Message, { input, inputBytes }: Topics): Refusal | undefined {
  if (sizeOf(message) + BATCH_HEADER_BYTES <= inputBytes) return undefined;
  return new Refusal(
    'limit',
    `the event is too large for ${input}, whose max.message.bytes is ${inputBytes}`,
  );
}

/** Produces the events that arrive over HTTP to the input topic. */
export class EventIntake {
  readonly #bulk: EventProducer;
  /**
   * A separate producer for webhooks. A vendor waits only a few seconds, so its events must not
   * queue behind a bulk load.
   */
  readonly #sources: EventProducer;
  readonly #letters: EventProducer;
  #isClosed = false;

  constructor(private readonly deployment: Deployment) {
    const { brokers, topics } = deployment;
    this.#bulk = new EventProducer(brokers, topics.input, topics.partitions);
    this.#sources = new EventProducer(brokers, topics.input, topics.partitions);
    this.#letters = new EventProducer(brokers, topics.deadLetters, topics.partitions);
  }

  ingest(inputs: readonly Buffer[]): Promise<(Refusal | undefined)[]> {
    return this.#ingest(inputs, this.#bulk);
  }

  async deliver(
    inputs: readonly Buffer[],
    given: readonly Refused[],
  ): Promise<(Refusal | undefined)[]> {
    const { topics, metrics } = this.deployment;
    const refusals = await this.#ingest(inputs, this.#sources);
    const letters = [
      ...given,
      ...refusals.flatMap((refusal, i) => (refusal ? { value: inputs[i], refusal } : [])),
    ];
    await this.#send(
      this.#letters,
      letters.map((letter) => toDeadLetter({ message: toMessage(letter) }, letter.refusal, topics)),
    );
    for (const { refusal } of letters) metrics.countDeadLetter(refusal.code);
    return refusals;
  }

  /** Resends a dead letter through the input topic, whose reader can decode any format. */
  async resend(letter: Resent): Promise<Refusal | undefined> {
    const message = toMessage(letter);
    const refusal = refuseOverLimit(message, this.deployment.topics);
    if (!refusal) await this.#send(this.#bulk, [message]);
    return refusal;
  }

  close(): void {
    this.#isClosed = true;
    for (const each of [this.#bulk, this.#sources, this.#letters]) each.close();
  }

  async #ingest(
    inputs: readonly Buffer[],
    producer: EventProducer,
  ): Promise<(Refusal | undefined)[]> {
    const { topics, settings } = this.deployment;
    const events: Message[] = [];
    const refusals: (Refusal | undefined)[] = [];
    for (const value of inputs) {
      const event = parseJsonEvent(value, settings.calendar);
      const message = { key: keyOf(event as Event) ?? null, value };
      const refusal =
        event instanceof Refusal
          ? event
          : (refuseFuture(event.time, wallNow()) ?? refuseOverLimit(message, topics));
      if (!refusal) events.push(message);
      if (refusals.push(refusal) % PARSED_AT_ONCE === 0) await yieldToEvents();
    }
    await this.#send(producer, events);
    return refusals;
  }

  async #send(producer: EventProducer, messages: Message[]): Promise<void> {
    if (this.#isClosed) throw new Unavailable('Shoal is stopping or reconnecting');
    if (messages.length === 0) return;
    await producer.send(messages).catch((error) => {
      throw new Unavailable(`Kafka did not accept the events: ${messageOf(error)}`);
    });
  }
}
