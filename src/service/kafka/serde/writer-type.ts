// Builds an avsc type for a schema that someone else wrote, so that its values come out as the
// JSON event's would: timestamps as milliseconds, decimals as text, unions without a wrapper.
import { isUtf8 } from 'node:buffer';
import avro from 'avsc';
import { textAt } from '../../../base/byte-reader.js';
import { conversionOf, type Long, type TypeSchema } from './logical-types.js';

/** avsc undoes the zigzag in a double, which is exact only below this. */
const EXACT_BELOW = 2 ** 52;
const MAX_LONG_BYTES = 10;

/** avsc's private reader. */
interface Tap {
  buf: Buffer;
  pos: number;
  readLong(): number;
  skipLong(): void;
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

function readWideLong(bytes: Buffer): Long {
  if (bytes.length > MAX_LONG_BYTES) throw new Error('invalid long');
  const zigzag = bytes.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
  const value = (zigzag >> 1n) ^ -(zigzag & 1n);
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** avsc throws on a long that a double cannot hold, even in a field that nobody reads. */
class ExactLong extends avro.types.LongType {
  _read(tap: Tap): Long {
    const start = tap.pos;
    const value = tap.readLong();
    if (Math.abs(value) < EXACT_BELOW) return value;
    return readWideLong(tap.buf.subarray(start, tap.pos));
  }
}

/** avsc would replace bytes that are no UTF-8, and two such ids would become one. */
function readString(tap: Tap): string {
  const length = tap.readLong();
  const start = tap.pos;
  if (!(length >= 0 && start + length <= tap.buf.length)) throw new Error('truncated buffer');
  tap.pos += length;
  const text = textAt(tap.buf, start, tap.pos);
  let bits = 0;
  for (let at = start; at < tap.pos; at++) bits |= tap.buf[at];
  if (bits >= 128 && !isUtf8(tap.buf.subarray(start, tap.pos)))
    throw new Error('a string is not valid UTF-8');
  return text;
}

class QuickString extends avro.types.StringType {
  _read(tap: Tap): string {
    return readString(tap);
  }
}

class BoundedArray extends avro.types.ArrayType {
  _read(tap: Tap): unknown {
    return readBlocks(tap, () => read(this.itemsType, tap));
  }
}

class BoundedMap extends avro.types.MapType {
  _read(tap: Tap): unknown {
    const values = this.valuesType as avro.Type;
    return Object.fromEntries(readBlocks(tap, () => [readString(tap), read(values, tap)]));
  }
}

class BareUnion extends avro.types.WrappedUnionType {
  _read(tap: Tap): unknown {
    const branch = this.types[tap.readLong()];
    if (!branch) throw new Error('invalid union index');
    return read(branch, tap);
  }
}

type TypeClass = new (schema: avro.Schema, options: avro.ForSchemaOptions) => avro.Type;

/** The types that have a reader of ours, or may need one for a logical type. */
const CLASSES = new Map<unknown, TypeClass>([
  ['array', BoundedArray],
  ['map', BoundedMap],
  ['long', ExactLong],
  ['string', QuickString],
  ['int', avro.types.IntType],
  ['float', avro.types.FloatType],
  ['double', avro.types.DoubleType],
  ['bytes', avro.types.BytesType],
  ['fixed', avro.types.FixedType],
]);

function converting(Base: TypeClass, convert: (value: never) => unknown): TypeClass {
  const readPlain: (tap: Tap) => never = Base.prototype._read;
  return class extends Base {
    _read(tap: Tap): unknown {
      return convert(readPlain.call(this, tap));
    }
  };
}

function typeHook(schema: avro.Schema, options: avro.ForSchemaOptions): avro.Type | undefined {
  if (Array.isArray(schema)) return new BareUnion(schema, options);
  const Plain = CLASSES.get((schema as TypeSchema).type);
  if (!Plain) return undefined;
  const convert = conversionOf(schema as TypeSchema);
  return new (convert ? converting(Plain, convert) : Plain)(schema, options);
}

/** The name of a type whose values come out as they are written; otherwise empty. */
export function plainNameOf(type: avro.Type): string {
  const Plain = CLASSES.get(type.typeName);
  return Plain === undefined || type.constructor === Plain ? type.typeName : '';
}

/** The type of the last schema, which may use the names that the others define. */
export function writerType(schemas: readonly string[]): avro.Type {
  const options = { registry: {}, typeHook };
  const types = [...new Set(schemas)].map((text) =>
    // Defaults matter only to a writer, and avsc is stricter about them than Java is.
    avro.Type.forSchema(
      JSON.parse(text, (key, value) => (key === 'default' ? undefined : value)),
      options,
    ),
  );
  return types[types.length - 1];
}
