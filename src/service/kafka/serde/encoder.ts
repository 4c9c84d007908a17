import { ByteWriter } from '../../../base/byte-writer.js';
import { WIRE_HEADER_BYTES } from './decoder.js';
import type { Registry } from './registry.js';
import { type SchemaName, schemaText, schemaType } from './schemas.js';

export type Encode<Value = object> = (value: Value) => Buffer | string;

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
export function encoderOf<Value = object>(
  schema: SchemaName,
  id: number | undefined,
  write?: (out: ByteWriter, value: Value) => void,
): Encode<Value> {
  if (id === undefined) return (value) => JSON.stringify(value);
  const type = schemaType(schema);
  return (value) => {
    out.begin(WIRE_HEADER_BYTES);
    if (write) write(out, value);
    else out.avro(type, value);
    const bytes = out.finish();
    bytes[0] = 0;
    bytes.writeInt32BE(id, 1);
    return bytes;
  };
}

export async function encoderFor(
  topic: string,
  schema: SchemaName,
  registry: Registry | undefined,
): Promise<Encode> {
  return encoderOf(schema, await registerFor(topic, schema, registry));
}
