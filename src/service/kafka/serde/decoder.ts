import type { Type } from 'avsc';
import { messageOf } from '../../../base/errors.js';
import type { Calendar } from '../../../events/calendar.js';
import type { Event } from '../../../events/event.js';
import { parseJsonEvent, refuseSize } from '../../../events/json-event.js';
import { parseEvent } from '../../../events/parse-event.js';
import { printable, Refusal } from '../../../events/refusal.js';
import type { Registry } from './registry.js';
import { writerType } from './writer-type.js';

/** The registry's wire format: a zero byte, which no JSON starts with, and a schema id. */
export const WIRE_HEADER_BYTES = 5;

function schemaIdOf(value: Buffer | null): number | undefined {
  return value && value.length >= WIRE_HEADER_BYTES && value[0] === 0
    ? value.readInt32BE(1)
    : undefined;
}

/** Decodes one batch of values, JSON or Avro, without waiting. */
export class BatchDecoder {
  constructor(private readonly types: Map<number, Type | Refusal>) {}

  event(value: Buffer | null, calendar: Calendar): Event | Refusal {
    if (value === null) {
      return new Refusal(
        'unreadable',
        'the message is a tombstone; to erase a customer, send an erase event',
      );
    }
    const id = schemaIdOf(value);
    if (id === undefined) return parseJsonEvent(value, calendar);
    const decoded = refuseSize(value.length) ?? this.#avro(value, id);
    return decoded instanceof Refusal ? decoded : parseEvent(decoded, calendar);
  }

  /** Any value, as plain data. Throws if it cannot be read. */
  value(value: Buffer): unknown {
    const id = schemaIdOf(value);
    const decoded = id === undefined ? JSON.parse(value.toString()) : this.#avro(value, id);
    if (decoded instanceof Refusal) throw new Error(decoded.reason);
    return decoded;
  }

  /** By the writer's schema alone: fields that it lacks are absent, and others are ignored. */
  #avro(value: Buffer, id: number): unknown {
    const type = this.types.get(id) as Type | Refusal;
    if (type instanceof Refusal) return type;
    try {
      const { value: decoded, offset } = type.decode(value, WIRE_HEADER_BYTES);
      if (offset !== value.length)
        throw new Error(offset < 0 ? 'truncated buffer' : 'trailing data');
      return decoded;
    } catch (error) {
      const reason = `the message is not Avro of schema ${id}: ${printable(messageOf(error))}`;
      return new Refusal('unreadable', reason);
    }
  }
}

/** Keeps the writers' schemas. */
export class Decoder {
  readonly #known = new Map<number, Type>();

  constructor(private readonly registry: Pick<Registry, 'lookUp'> | undefined) {}

  /** Fetches the schemas that these messages need. Throws while the registry is down. */
  async prepare(messages: readonly { value: Buffer | null }[]): Promise<BatchDecoder> {
    const types = new Map<number, Type | Refusal>();
    for (const { value } of messages) {
      const id = schemaIdOf(value);
      if (id !== undefined && !types.has(id))
        types.set(id, this.#known.get(id) ?? (await this.#fetch(id)));
    }
    return new BatchDecoder(types);
  }

  /** A refusal is not remembered: the schema may yet be registered. */
  async #fetch(id: number): Promise<Type | Refusal> {
    if (!this.registry) {
      return new Refusal(
        'schema',
        'the message looks like Avro, and Shoal runs without --registry',
      );
    }
    const schemas = id < 0 ? undefined : await this.registry.lookUp(id);
    if (!schemas) return new Refusal('schema', `the registry has no schema ${id}`);
    const kind = schemas[schemas.length - 1].schemaType ?? 'AVRO';
    if (kind !== 'AVRO') return new Refusal('schema', `schema ${id} is ${kind}, not Avro`);
    try {
      const type = writerType(schemas.map(({ schema }) => schema));
      this.#known.set(id, type);
      return type;
    } catch (error) {
      return new Refusal(
        'schema',
        `schema ${id} is not valid Avro: ${printable(messageOf(error))}`,
      );
    }
  }
}
