// Decodes Protobuf into the equivalent JSON value, with the field names of its `.proto` file.
import protobuf, { type Field, type Type } from 'protobufjs';
import { ByteReader } from '../../base/byte-reader.js';
import { decimalOf } from '../sources/values.js';
import { messagesIn, messagesOf } from './protobuf-schema.js';

type Fields = Record<string, unknown>;

const pad = (value: unknown, digits: number): string => String(value).padStart(digits, '0');
const wrapped = ({ value }: Fields): unknown => value;

/**
 * Converters for the well-known message types that represent one value, by full name. They receive
 * fields that are already converted.
 */
const SCALARS = new Map<string, (fields: Fields) => unknown>([
  [
    '.google.protobuf.Timestamp',
    ({ seconds, nanos }) => Number(seconds) * 1e3 + Math.floor(Number(nanos) / 1e6),
  ],
  ...'Double Float Int64 UInt64 Int32 UInt32 Bool String Bytes'
    .split(' ')
    .map((kind) => [`.google.protobuf.${kind}Value`, wrapped] as const),
  ['.google.protobuf.Struct', ({ fields }) => fields],
  ['.google.protobuf.ListValue', ({ values }) => values],
  [
    '.google.protobuf.Value',
    (fields) =>
      Object.entries(fields).find(
        ([name, value]) => value !== undefined && !/^null/.test(name),
      )?.[1],
  ],
  ['.confluent.type.Decimal', ({ value, scale }) => decimalOf(value, scale)],
  ['.google.type.Decimal', wrapped],
  [
    '.google.type.Date',
    ({ year, month, day }) => `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}`,
  ],
]);

function plainItem({ resolvedType: type, long }: Field, value: unknown): unknown {
  if (type instanceof protobuf.Type) return plain(type, value as Fields);
  if (type) return type.valuesById[value as number] ?? value;
  if (!long) return value;
  const digits = String(value);
  return Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;
}

/** Confluent's Java serializer registers a map as protoc sees it: a repeated `…Entry` with this option. */
const isMapEntry = ({ resolvedType: type }: Field): boolean =>
  (type?.options?.map_entry ?? type?.options?.mapEntry) === true;

function plainField(field: Field, message: Fields): unknown {
  const value = message[field.name];
  if (field.repeated) {
    const items = (value as unknown[]).map((item) => plainItem(field, item));
    if (!isMapEntry(field)) return items;
    return Object.fromEntries((items as Fields[]).map((entry) => [entry.key ?? '', entry.value]));
  }
  if (field.map) {
    const entries = Object.entries(value as Fields);
    return Object.fromEntries(entries.map(([key, item]) => [key, plainItem(field, item)]));
  }
  if (Object.hasOwn(message, field.name) && value !== null) return plainItem(field, value);
  // proto3 omits zero values on the wire. An absent field is therefore its default, unless it
  // tracks presence.
  const isUnset =
    field.resolvedType instanceof protobuf.Type ||
    (field.hasPresence && field.options?.default === undefined);
  return isUnset ? undefined : plainItem(field, field.typeDefault);
}

function plain(type: Type, message: Fields): unknown {
  const fields = Object.fromEntries(
    type.fieldsArray.map((field) => [field.name, plainField(field, message)]),
  );
  const scalar = SCALARS.get(type.fullName);
  return scalar ? scalar(fields) : fields;
}

/**
 * Reads Confluent's message indexes: the path to the message's type within its schema. A single 0
 * is shorthand for the first message.
 */
function readIndexes(reader: ByteReader): number[] {
  const count = reader.signed();
  if (count < 0 || count > reader.remaining) throw new Error('invalid message indexes');
  return count === 0 ? [0] : Array.from({ length: count }, () => reader.signed());
}

/**
 * Returns a decoder. Its `framing` argument is the bytes after the schema id, which come from a
 * header or from the value. Without `value`, the message follows the indexes in `framing`.
 */
export function protobufReader(
  schemas: readonly string[],
): (framing: Buffer, value?: Buffer) => unknown {
  const top = messagesOf(schemas);
  return (framing, value) => {
    const reader = new ByteReader(framing);
    const indexes = readIndexes(reader);
    let type: Type | undefined;
    for (const index of indexes) {
      type = (type ? messagesIn(type) : top)[index];
      if (!type) throw new Error(`it has no message at ${indexes.join('.')}`);
    }
    const message = (type as Type).decode(value ?? reader.take(reader.remaining));
    return plain(type as Type, message as unknown as Fields);
  };
}
