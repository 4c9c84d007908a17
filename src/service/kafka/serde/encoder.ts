import { ByteWriter } from '../../../base/byte-writer.js';
import { WIRE_HEADER_BYTES } from './decoder.js';
import type { Registry } from './registry.js';
import { type SchemaName, schemaText, schemaType } from './schemas.js';

export type Encode<Value = object> = (value: Value) => Buffer | string;

const out = new ByteWriter();

/** Avro with a registry, under the topic's usual subject; JSON without. */
export async function encoderFor<Value = object>(
  topic: string,
  schema: SchemaName,
  registry: Registry | undefined,
  write?: (out: ByteWriter, value: Value) => void,
): Promise<Encode<Value>> {
  if (!registry) return (value) => JSON.stringify(value);
  const type = schemaType(schema);
  const id = await registry.register(`${topic}-value`, schemaText(schema));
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
