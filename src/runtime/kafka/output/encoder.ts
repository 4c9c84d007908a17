import { ByteWriter } from '../../../base/byte-writer.js';
import { WIRE_HEADER_BYTES } from '../../../ingest/records/decoder.js';
import type { Registry } from '../../../ingest/records/registry.js';
import { type SchemaName, schemaText, schemaType } from '../../../ingest/records/schemas.js';

export type Encode = (value: object) => Buffer | string;

const out = new ByteWriter();

/**
 * Registers a schema under the subject `TOPIC-value`, and returns its id. Undefined with no
 * registry.
 */
export async function registerFor(
  topic: string,
  schema: SchemaName,
  registry: Registry | undefined,
): Promise<number | undefined> {
  return registry?.register(`${topic}-value`, schemaText(schema));
}

/** Avro with a schema id, and JSON without. */
export function encoderOf(schema: SchemaName, id: number | undefined): Encode {
  if (id === undefined) return (value) => JSON.stringify(value);
  const type = schemaType(schema);
  return (value) => {
    writeHeader(out.begin(0), id).avro(type, value);
    return out.finish();
  };
}

/** Writes the header of Confluent's wire format: a zero byte and the schema id. */
export function writeHeader(into: ByteWriter, id: number): ByteWriter {
  const at = into.reserve(WIRE_HEADER_BYTES);
  into.view.setUint8(at, 0);
  into.view.setInt32(at + 1, id);
  into.end = at + WIRE_HEADER_BYTES;
  return into;
}

export async function encoderFor(
  topic: string,
  schema: SchemaName,
  registry: Registry | undefined,
): Promise<Encode> {
  return encoderOf(schema, await registerFor(topic, schema, registry));
}
