// Decodes Kafka Connect's decimals. Its times need no conversion: they are epoch numbers, which
// mappings read directly.
import { decimalOf, isRecord } from '../values.js';

const DECIMAL = 'org.apache.kafka.connect.data.Decimal';
const MAX_DEPTH = 16;

/** The parts of the JSON converter's schema that Shoal reads. */
interface Schema {
  name?: unknown;
  field?: unknown;
  fields?: unknown;
  items?: Schema;
  parameters?: { scale?: unknown };
}

/** Debezium's VariableScaleDecimal can be recognized without a schema. */
const hasOwnScale = (value: Record<string, unknown>): boolean =>
  typeof value.scale === 'number' && 'value' in value && Object.keys(value).length === 2;

/** A copy in which each decimal is text. */
export function withDecimals(value: unknown, schema?: Schema | null, depth = 0): unknown {
  if (value === null || depth > MAX_DEPTH) return value;
  if (schema?.name === DECIMAL) return decimalOf(value, schema.parameters?.scale);
  if (Array.isArray(value))
    return value.map((item) => withDecimals(item, schema?.items, depth + 1));
  if (!isRecord(value)) return value;
  if (hasOwnScale(value)) return decimalOf(value.value, value.scale);
  const fields: (Schema | null)[] = Array.isArray(schema?.fields) ? schema.fields : [];
  const byName = new Map(fields.map((field) => [field?.field, field]));
  return Object.fromEntries(
    Object.entries(value).map(([key, each]) => [
      key,
      withDecimals(each, byName.get(key), depth + 1),
    ]),
  );
}
