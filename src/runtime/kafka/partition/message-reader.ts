import { createHash } from 'node:crypto';
import { wallNow } from '../../../base/wall-clock.js';
import type { WireEvent } from '../../../events/event-schema.js';
import { Refusal } from '../../../events/refusal.js';
import { type BatchDecoder, Decoder } from '../../../ingest/records/decoder.js';
import type { SchemaId } from '../../../ingest/records/registry.js';
import { Message } from '../../../ingest/sources/message.js';
import {
  isAnonymous,
  refuseUnknownSource,
  type Source,
  sourcesOf,
} from '../../../ingest/sources/source.js';
import type { FetchedMessage } from '../../../kafka/message.js';
import { type Input, markOn, type SourceMark, withMark } from '../relay-messages.js';
import type { InputBatch } from './input-batch.js';
import type { TaskContext } from './task-context.js';

/**
 * The message for an event that a source has mapped. It is serialized lazily, because only
 * forwarded and refused events need bytes.
 */
class MappedMessage {
  readonly key = null;
  #value: Buffer | undefined;

  constructor(private readonly wire: WireEvent) {}

  get value(): Buffer {
    this.#value ??= Buffer.from(JSON.stringify(this.wire));
    return this.#value;
  }
}

/** Decodes one partition's messages into events, either directly or through a source's mapping. */
export class MessageReader {
  readonly #decoders = new Map<string, Decoder>();
  readonly #sources: Map<string, Source>;

  constructor(
    private readonly context: TaskContext,
    private readonly partition: number,
  ) {
    this.#sources = sourcesOf(context.config.sources, context.settings);
  }

  async readEvents(inputs: Input[], into: InputBatch): Promise<void> {
    const { settings, topics } = this.context;
    const plain = inputs.filter(({ message }) => !markOn(message));
    const batch = await this.#prepare(
      topics.input,
      plain.map(({ message }) => message),
    );
    for (const input of inputs) {
      const mark = plain.length < inputs.length && markOn(input.message);
      if (mark) {
        await this.#readResent({ ...input, topic: topics.input }, mark, into);
        continue;
      }
      const event = batch.event(input.message, settings.calendar);
      if (event instanceof Refusal) into.refused.push({ input, refusal: event });
      else
        into.add(input.address ? { ...event, ...input.address, isAddressed: true } : event, input);
    }
  }

  /** Maps each message with every source that reads this topic. */
  async readTopic(
    topic: string,
    partition: number,
    messages: FetchedMessage[],
    into: InputBatch,
  ): Promise<void> {
    const sources = [...this.#sources.values()].filter(({ spec }) => spec.topic === topic);
    const batch = await this.#prepare(topic, messages);
    const now = wallNow();
    for (const message of messages) {
      const input = { message, topic, partition, offset: message.offset };
      const decoded = decode(batch, input, message.timestamp > 0 ? message.timestamp : now);
      for (const source of sources) this.#map(source, decoded, input, undefined, into);
    }
  }

  async #readResent(input: Input, mark: SourceMark, into: InputBatch): Promise<void> {
    const source = this.#sources.get(mark.source);
    if (!source)
      return void into.refused.push({ input, refusal: refuseUnknownSource(mark.source) });
    const batch = await this.#prepare(source.spec.topic ?? this.context.topics.input, [
      input.message,
    ]);
    this.#map(source, decode(batch, input, mark.receivedAt ?? wallNow()), input, mark.id, into);
  }

  #map(
    source: Source,
    message: Message | undefined,
    input: Input,
    id: string | undefined,
    into: InputBatch,
  ): void {
    const { topic, partition, offset } = input;
    const mapped = message ? source.read(message, wallNow(), id) : [];
    if (mapped instanceof Refusal) {
      const place = `${source.name}/${topic}/${partition}/${offset}`;
      const mark = {
        source: source.name,
        id: id ?? createHash('sha256').update(place).digest('base64url'),
        receivedAt: message?.receivedAt,
      };
      into.refused.push({
        input: { ...input, message: withMark(input.message, mark) },
        refusal: mapped,
      });
      into.count(source.name, 'refused');
      return;
    }
    for (const { event, wire } of mapped)
      into.add(event, { message: new MappedMessage(wire), topic, partition, offset });
    into.count(source.name, mapped.length > 0 ? 'taken' : 'ignored');
    if (isAnonymous(mapped)) into.count(source.name, 'anonymous');
  }

  #prepare(topic: string, messages: Input['message'][]): Promise<BatchDecoder> {
    return this.#decoderOf(topic).prepare(messages);
  }

  #decoderOf(topic: string): Decoder {
    const { host, config } = this.context;
    const lookUp = (id: SchemaId, subject?: string) =>
      host.lookUpSchema(this.partition, id, subject);
    const decoder =
      this.#decoders.get(topic) ??
      new Decoder(config.kafka.registry ? { lookUp } : undefined, topic);
    this.#decoders.set(topic, decoder);
    return decoder;
  }
}

/** Undefined for a tombstone. */
function decode(batch: BatchDecoder, { message }: Input, receivedAt: number): Message | undefined {
  const { key, value, headers } = message;
  return value === null
    ? undefined
    : new Message(batch.body({ value, headers }), receivedAt, headers, key);
}
