// Avro in the registry's wire format, written and read with plain avsc.
import { readFileSync } from 'node:fs';
import avro from 'avsc';

const HEADER_BYTES = 5;

async function ask(url, body) {
  const response = await fetch(url, {
    ...(body && { method: 'POST', body: JSON.stringify(body) }),
    headers: { 'content-type': 'application/vnd.schemaregistry.v1+json' },
  });
  if (!response.ok) throw new Error(`The registry answered ${response.status} to ${url}`);
  return response.json();
}

/** Returns a function that encodes an event. */
export async function eventWriter(registry) {
  const schema = readFileSync(new URL('../../schemas/event.avsc', import.meta.url), 'utf8');
  const { id } = await ask(`${registry.url}/subjects/soak-value/versions`, { schema });
  const type = avro.Type.forSchema(JSON.parse(schema));
  const header = Buffer.alloc(HEADER_BYTES);
  header.writeInt32BE(id, 1);
  return (event) => Buffer.concat([header, type.toBuffer(event)]);
}

/** Returns a function that decodes an output. The released build wrote JSON, and this one Avro. */
export function outputReader(registry) {
  const types = new Map();
  return async (value) => {
    if (value[0] !== 0) return JSON.parse(value);
    const id = value.readInt32BE(1);
    if (!types.has(id)) {
      const { schema } = await ask(`${registry.url}/schemas/ids/${id}`);
      types.set(id, avro.Type.forSchema(JSON.parse(schema)));
    }
    return JSON.parse(JSON.stringify(types.get(id).fromBuffer(value.subarray(HEADER_BYTES))));
  };
}
