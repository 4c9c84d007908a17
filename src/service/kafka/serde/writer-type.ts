// Builds an avsc type for a schema that someone else wrote, so that its values come out as the
// JSON event's would: timestamps as milliseconds, decimals as text, unions without a wrapper.
import avro from 'avsc';

const { LogicalType } = avro.types;

type Convert = (value: never, schema: { scale?: number }) => unknown;

const isoOf = (milliseconds: number): string => new Date(milliseconds).toISOString().slice(0, -1);

const LOGICAL: Record<string, Convert> = {
  'timestamp-micros': (micros: number) => Math.floor(micros / 1000),
  // These name no zone, and neither does the text, so it is read in the configured one.
  'local-timestamp-millis': isoOf,
  'local-timestamp-micros': (micros: number) => isoOf(micros / 1000),
  date: (days: number) => isoOf(days * 86_400_000),
  decimal: (bytes: Buffer, { scale = 0 }) =>
    `${BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`))}e-${scale}`,
};

const logicalTypes = Object.fromEntries(
  Object.entries(LOGICAL).map(([name, convert]) => [
    name,
    class extends LogicalType {
      readonly #schema: { scale?: number };

      constructor(schema: avro.Schema, options: unknown) {
        super(schema, options);
        this.#schema = schema as { scale?: number };
      }

      override _fromValue(value: unknown): unknown {
        return convert(value as never, this.#schema);
      }

      override _toValue(value: unknown): unknown {
        return value;
      }
    },
  ]),
);

/** avsc's private reader. */
interface Tap {
  buf: Buffer;
  pos: number;
  readLong(): number;
  skipLong(): void;
  readString(): string;
}

const read = (type: avro.Type, tap: Tap): unknown =>
  (type as unknown as { _read(tap: Tap): unknown })._read(tap);

/** avsc believes any count, so a few broken bytes could make it loop for hours. */
function readBlocks<Item>(tap: Tap, readItem: () => Item): Item[] {
  const items: Item[] = [];
  for (let count = tap.readLong(); count !== 0; count = tap.readLong()) {
    if (count < 0) tap.skipLong();
    if (!(items.length + Math.abs(count) <= tap.buf.length)) throw new Error('truncated buffer');
    for (let left = Math.abs(count); left > 0; left--) items.push(readItem());
  }
  return items;
}

class BoundedArray extends avro.types.ArrayType {
  _read(tap: Tap): unknown {
    return readBlocks(tap, () => read(this.itemsType, tap));
  }
}

class BoundedMap extends avro.types.MapType {
  _read(tap: Tap): unknown {
    const values = this.valuesType as avro.Type;
    return Object.fromEntries(readBlocks(tap, () => [tap.readString(), read(values, tap)]));
  }
}

class BareUnion extends avro.types.WrappedUnionType {
  _read(tap: Tap): unknown {
    const branch = this.types[tap.readLong()];
    if (!branch) throw new Error('invalid union index');
    return read(branch, tap);
  }
}

function typeHook(schema: avro.Schema, options: avro.ForSchemaOptions): avro.Type | undefined {
  if (Array.isArray(schema)) return new BareUnion(schema, options);
  const kind = (schema as { type?: unknown } | null)?.type;
  if (kind === 'array') return new BoundedArray(schema, options);
  return kind === 'map' ? new BoundedMap(schema, options) : undefined;
}

/** The type of the last schema, which may use the names that the others define. */
export function writerType(schemas: readonly string[]): avro.Type {
  const options = { registry: {}, logicalTypes, typeHook };
  const types = [...new Set(schemas)].map((text) =>
    // Defaults matter only to a writer, and avsc is stricter about them than Java is.
    avro.Type.forSchema(
      JSON.parse(text, (key, value) => (key === 'default' ? undefined : value)),
      options,
    ),
  );
  return types[types.length - 1];
}
