import { ByteWriter } from '../../../base/byte-writer.js';
import { WIRE_HEADER_BYTES } from './decoder.js';
import type { Registry } from './registry.js';
import { type SchemaName, schemaText, schemaType } from './schemas.js';

export type Encode = (value: object) => Buffer | string;

const out = new ByteWriter();

/** With a registry, the id of the schema under the topic's usual subject. */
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
    beginAvro(out, id).avro(type, value);
    return out.finish();
  };
}

/** Starts a value with the registry's header. */
export function beginAvro(into: ByteWriter, id: number): ByteWriter {
  const { view, start } = into.begin(WIRE_HEADER_BYTES);
  view.setUint8(start, 0);
  view.setInt32(start + 1, id);
  return into;
}

export async function encoderFor(
  topic: string,
  schema: SchemaName,
  registry: Registry | undefined,
): Promise<Encode> {
  return encoderOf(schema, await registerFor(topic, schema, registry));
}
