// Builds an avsc type for a producer's schema, which decodes to the same values as a JSON event
// has: timestamps as milliseconds, decimals as text, and unions without a wrapper.
import { isUtf8 } from 'node:buffer';
import avro from 'avsc';
import { textAt } from '../../base/byte-reader.js';
import { conversionOf, type Long, type TypeSchema } from './logical-types.js';

/** avsc decodes zigzag in a double, which is exact only below this. */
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

/**
 * Reads the blocks of an array or map. avsc trusts any count, so a few corrupt bytes could make it
 * loop for hours.
 */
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

/**
 * Rejects invalid UTF-8. avsc would substitute U+FFFD, and two different ids could become equal.
 */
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

function failOnBranch(): never {
  throw new Error('invalid union index');
}

class BareUnion extends avro.types.WrappedUnionType {
  _read(tap: Tap): unknown {
    return read(this.types[tap.readLong()] ?? failOnBranch(), tap);
  }
}

/**
 * Generates a reader function for this record, with its unions unrolled. Each field then has its
 * own call site, which V8 can inline, whereas avsc's readers share one.
 */
function compile({ fields }: avro.types.RecordType): (tap: Tap) => unknown {
  const types: avro.Type[] = [];
  const readOf = (type: avro.Type): string =>
    type.typeName === 'null' ? 'null' : `type${types.push(type) - 1}._read(tap)`;
  const values = fields.map(({ name, type }) => {
    const key = name === '__proto__' ? '["__proto__"]' : JSON.stringify(name);
    if (!(type instanceof BareUnion)) return `${key}: ${readOf(type)}`;
    const branches = type.types.map((each, i) => `branch === ${i} ? ${readOf(each)} : `);
    return `${key}: (branch = tap.readLong(), ${branches.join('')}fail())`;
  });
  const names = types.map((_, i) => `type${i}`);
  const source = `return (tap) => { let branch; return { ${values.join(', ')} }; };`;
  return new Function('fail', ...names, source)(failOnBranch, ...types);
}

class CompiledRecord extends avro.types.RecordType {
  /** avsc's constructor calls this after it has built the fields. */
  _createReader(): (tap: Tap) => unknown {
    return compile(this);
  }
}

type TypeClass = new (schema: avro.Schema, options: avro.ForSchemaOptions) => avro.Type;

/** The types that have a custom reader, or may need one for a logical type. */
const CLASSES = new Map<unknown, TypeClass>([
  ['record', CompiledRecord],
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
