import { readFileSync } from 'node:fs';
import avro from 'avsc';

export type SchemaName = 'event' | 'customer-record' | 'transition' | 'model' | 'audience-change';

/** The text of one of the schemas that ship with Shoal. */
export function schemaText(name: SchemaName): string {
  return readFileSync(new URL(`../../../schemas/${name}.avsc`, import.meta.url), 'utf8');
}

export function schemaType(name: SchemaName): avro.Type {
  return avro.Type.forSchema(JSON.parse(schemaText(name)));
}
