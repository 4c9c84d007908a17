import { messageOf } from '../../base/errors.js';
import type { Calendar } from '../../events/calendar.js';
import type { Event } from '../../events/event.js';
import { parseJsonEvent, refuseSize } from '../../events/json-event.js';
import { parseEvent } from '../../events/parse-event.js';
import { printable, Refusal, shortened } from '../../events/refusal.js';
import type { Headers } from '../../kafka/message.js';
import { parseBody } from '../sources/message.js';
import type { Registry, SchemaId, Schemas } from './registry.js';
import { writerType } from './writer-type.js';

/** Confluent's wire format starts with a zero byte, which no JSON starts with, and a schema id. */
export const WIRE_HEADER_BYTES = 5;
/** Its GUID variant starts with the byte 1 and a 16-byte GUID. */
const GUID_HEADER_BYTES = 17;
/** Either prefix may be in this Kafka header instead, and the value then has no prefix. */
export const SCHEMA_ID_HEADER = '__value_schema_id';

interface Encoded {
  value: Buffer | null;
  headers?: Headers;
}

/** A decoder for the values of one schema. */
interface Format {
  name: 'Avro' | 'Protobuf' | 'JSON';
  /**
   * `framed` is the buffer that holds the schema id: the value or the header. The bytes after the
   * id begin at `start`.
   */
  read(value: Buffer, framed: Buffer, start: number): unknown;
}

const framingOf = ({ value, headers }: Encoded): Buffer | null => {
  const header = headers?.[SCHEMA_ID_HEADER];
  return value && header?.length ? (header as Buffer) : value;
};

function schemaIdIn(framed: Buffer | null): SchemaId | undefined {
  if (framed?.[0] === 0 && framed.length >= WIRE_HEADER_BYTES) return framed.readInt32BE(1);
  if (framed?.[0] !== 1 || framed.length < GUID_HEADER_BYTES) return undefined;
  return framed
    .toString('hex', 1, GUID_HEADER_BYTES)
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

/**
 * Decodes with the writer's schema only, with no reader schema. Fields that it lacks are absent,
 * and unknown ones are ignored.
 */
export function avroValues(schemas: readonly string[]): Format {
  const type = writerType(schemas);
  return {
    name: 'Avro',
    read(value, framed, start) {
      const { value: decoded, offset } = type.decode(value, framed === value ? start : 0);
      if (offset !== value.length)
        throw new Error(offset < 0 ? 'truncated buffer' : 'trailing data');
      return decoded;
    },
  };
}

const JSON_VALUES: Format = {
  name: 'JSON',
  read: (value, framed, start) => parseBody(framed === value ? value.subarray(start) : value),
};

async function formatOf(kind: string, schemas: string[]): Promise<Format> {
  if (kind === 'AVRO') return avroValues(schemas);
  if (kind === 'JSON') return JSON_VALUES;
  if (kind !== 'PROTOBUF') throw new Error('Shoal reads Avro, Protobuf and JSON Schema');
  const read = (await import('./protobuf-reader.js')).protobufReader(schemas);
  return {
    name: 'Protobuf',
    read: (value, framed, start) =>
      read(framed.subarray(start), framed === value ? undefined : value),
  };
}

/** Decodes one batch of values synchronously, with schemas that have already been fetched. */
export class BatchDecoder {
  constructor(private readonly formats: Map<SchemaId, Format | Refusal>) {}

  event(message: Encoded, calendar: Calendar): Event | Refusal {
    const { value } = message;
    if (value === null) {
      return new Refusal(
        'unreadable',
        'the message is a tombstone; to erase a customer, send an erase event',
      );
    }
    const framed = framingOf(message) as Buffer;
    const id = schemaIdIn(framed);
    if (id === undefined) return parseJsonEvent(value, calendar);
    // Refuse Protobuf events, whose unset fields would be read as a quantity of 0, or as an amount
    // in addition to the lines.
    if ((this.formats.get(id) as Format).name === 'Protobuf')
      return new Refusal(
        'schema',
        `schema ${id} is Protobuf, which only a source with a map reads`,
      );
    const decoded = refuseSize(value.length) ?? this.#decode(value, framed, id);
    return decoded instanceof Refusal ? decoded : parseEvent(decoded, calendar);
  }

  /** Decodes any value to plain data, or returns a `Refusal`. */
  body(message: Encoded & { value: Buffer }): unknown {
    const framed = framingOf(message) as Buffer;
    const id = schemaIdIn(framed);
    return id === undefined ? parseBody(message.value) : this.#decode(message.value, framed, id);
  }

  /** Decodes a value from one of Shoal's own topics. Throws if it cannot be read. */
  value(value: Buffer): unknown {
    const decoded =
      schemaIdIn(value) === undefined ? JSON.parse(value.toString()) : this.body({ value });
    if (decoded instanceof Refusal) throw new Error(decoded.reason);
    return decoded;
  }

  #decode(value: Buffer, framed: Buffer, id: SchemaId): unknown {
    const format = this.formats.get(id) as Format | Refusal;
    if (format instanceof Refusal) return format;
    try {
      return format.read(
        value,
        framed,
        typeof id === 'number' ? WIRE_HEADER_BYTES : GUID_HEADER_BYTES,
      );
    } catch (error) {
      const reason = `the message is not ${format.name} of schema ${id}: ${shortened(messageOf(error))}`;
      return new Refusal('unreadable', reason);
    }
  }
}

/**
 * Caches the writer schemas of one topic. The cache is per topic, because in another registry
 * context the same id may mean another schema.
 */
export class Decoder {
  readonly #known = new Map<SchemaId, Format>();

  constructor(
    private readonly registry: Pick<Registry, 'lookUp'> | undefined,
    private readonly topic?: string,
  ) {}

  /** Fetches the schemas that these messages need. Throws while the registry is down. */
  async prepare(messages: readonly Encoded[]): Promise<BatchDecoder> {
    const formats = new Map<SchemaId, Format | Refusal>();
    for (const message of messages) {
      const id = schemaIdIn(framingOf(message));
      if (id !== undefined && !formats.has(id))
        formats.set(id, this.#known.get(id) ?? (await this.#fetch(id)));
    }
    return new BatchDecoder(formats);
  }

  /** A refusal is not cached, because the schema may yet be registered. */
  async #fetch(id: SchemaId): Promise<Format | Refusal> {
    if (!this.registry) {
      return new Refusal(
        'schema',
        'the message looks like Avro, and Shoal runs without --registry',
      );
    }
    const schemas: Schemas = await this.registry.lookUp(id, this.topic && `${this.topic}-value`);
    if (typeof schemas === 'string') return new Refusal('schema', printable(schemas));
    const kind = schemas[schemas.length - 1].schemaType ?? 'AVRO';
    try {
      const format = await formatOf(
        kind,
        schemas.map(({ schema }) => schema),
      );
      this.#known.set(id, format);
      return format;
    } catch (error) {
      const name = { AVRO: 'Avro', PROTOBUF: 'Protobuf' }[kind] ?? kind;
      return new Refusal(
        'schema',
        `schema ${id} is not valid ${printable(name)}: ${shortened(messageOf(error))}`,
      );
    }
  }
}
