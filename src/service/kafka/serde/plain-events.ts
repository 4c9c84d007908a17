// Reads the usual Avro event from its bytes straight into an `EventBatch`, with no object made. It
// takes only what `parseEvent` would take as it stands, and leaves all else, and every refusal, to
// that. A test holds the two equal.
import type avro from 'avsc';
import type { ByteReader } from '../../../base/byte-reader.js';
import { parseDecimal, SCALE } from '../../../events/decimal.js';
import { ABSENT, type EventBatch, typeCodeOf } from '../../../events/event-batch.js';
import { eventSchema } from '../../../events/event-schema.js';
import { LIMITS } from '../../../events/limits.js';
import { LINE_FIELDS } from '../../../events/parse-fields.js';
import { isPlausibleTime } from '../../../events/time.js';
import { plainNameOf } from './writer-type.js';

const KINDS = ['null', 'string', 'long', 'double', 'boolean', 'enum', 'array'];
const [NULL, STRING, LONG, DOUBLE, BOOLEAN, ENUM, ARRAY] = KINDS.keys();

const OF_LINE: readonly string[] = LINE_FIELDS;
const ROLES = [...OF_LINE, 'id', 'customerId', 'orderId', 'type', 'time', 'lines'];
const [ITEM, CATEGORY, QUANTITY, AMOUNT, PROMOTION, ID, CUSTOMER, ORDER, TYPE, TIME, LINES] =
  ROLES.keys();
/** A field that Shoal does not know, and one that must be null for the event to be plain. */
const [IGNORED, RARE] = [ROLES.length, ROLES.length + 1];

const PLAIN_TYPES = ['purchase', 'refund', 'view', 'favorite', 'cart'] as const;
/** An earlier time may be one in seconds. */
const LEAST_TIME = 1e10;
const UNREAD = -2;

interface Field {
  role: number;
  isUnion: boolean;
  /** Of each branch; -1 for one that is not read here. */
  kinds: Int8Array;
  /** By symbol of an enum, the code of a plain type, or -1. */
  codes: number[];
  /** Of each line. */
  items: Field[] | undefined;
}

function fieldsOf(record: avro.Type, isLine: boolean): Field[] | undefined {
  if (record.typeName !== 'record') return undefined;
  return (record as avro.types.RecordType).fields.map(({ name, type }) => {
    const isUnion = type.typeName.startsWith('union');
    const branches = isUnion ? (type as avro.types.WrappedUnionType).types : [type];
    const place = (isLine ? OF_LINE : ROLES).indexOf(name);
    const role = place >= 0 ? place : !isLine && name in eventSchema.shape ? RARE : IGNORED;
    const [enums, arrays] = ['enum', 'array'].map((kind) =>
      branches.filter((each) => plainNameOf(each) === kind),
    );
    const symbols = enums.length === 1 ? (enums[0] as avro.types.EnumType).symbols : [];
    const array = arrays[0] as avro.types.ArrayType | undefined;
    return {
      role,
      isUnion,
      kinds: Int8Array.from(branches, (each) => KINDS.indexOf(plainNameOf(each))),
      codes: symbols.map((symbol) => {
        const plain = PLAIN_TYPES.find((each) => each === symbol);
        return plain ? typeCodeOf(plain) : -1;
      }),
      items: role === LINES && array ? fieldsOf(array.itemsType, true) : undefined,
    };
  });
}

export class PlainEvents {
  readonly #fields: Field[] | undefined;
  /** By role, what has been read: a number, or a text's place. */
  readonly #values = new Float64Array(ROLES.length + 2);
  /** A bit for each role that has had a value. */
  #given = 0;

  constructor(writerType: avro.Type) {
    this.#fields = fieldsOf(writerType, false);
  }

  /** Adds the event that lies before `end`. If it is not plain, it adds nothing, and returns false. */
  read(from: ByteReader, end: number, into: EventBatch): boolean {
    const { count: event, byteCount } = into;
    into.addEvent(0, 0, ABSENT, ABSENT, ABSENT);
    this.#given = 0;
    const isPlain =
      this.#fields !== undefined &&
      this.#readFields(this.#fields, from, end, into) &&
      from.position === end &&
      this.#finish(into, event);
    if (!isPlain) into.truncate(event, byteCount);
    return isPlain;
  }

  #finish(into: EventBatch, event: number): boolean {
    const time = this.#valueOf(TIME, 0);
    into.customers[event] = this.#valueOf(CUSTOMER, ABSENT);
    if (!this.#has(TYPE) || into.customers[event] === ABSENT) return false;
    if (time < LEAST_TIME || !isPlausibleTime(time)) return false;
    into.types[event] = this.#values[TYPE];
    into.times[event] = time;
    into.ids[event] = this.#valueOf(ID, ABSENT);
    into.orders[event] = this.#valueOf(ORDER, ABSENT);
    if (this.#has(LINES)) return !this.#hasLine();
    this.#addLine(into);
    return true;
  }

  #readFields(fields: Field[], from: ByteReader, end: number, into: EventBatch): boolean {
    for (let i = 0; i < fields.length; i++) {
      const field = fields[i];
      const { role, kinds } = field;
      if (from.position >= end) return false;
      const branch = field.isUnion ? from.bytes[from.position++] : 0;
      if (branch >= 2 * kinds.length || branch > 127 || (branch & 1) === 1) return false;
      const kind = kinds[branch >> 1];
      if (kind === NULL) continue;
      if (role === RARE || from.position >= end) return false;
      const value = this.#readValue(field, kind, from, end, into);
      if (Number.isNaN(value)) return false;
      this.#values[role] = value;
      this.#given |= 1 << role;
    }
    return true;
  }

  /** NaN if it is not plain. */
  #readValue(field: Field, kind: number, from: ByteReader, end: number, into: EventBatch): number {
    const { role } = field;
    const isIgnored = role === IGNORED;
    switch (kind) {
      case STRING: {
        const isId = role <= CATEGORY || (role >= ID && role <= ORDER);
        const place = isId || isIgnored ? readAscii(from, end, isId ? into : undefined) : UNREAD;
        return place === UNREAD ? Number.NaN : place;
      }
      case LONG: {
        const value = readLong(from, end);
        return role === TIME || isIgnored ? value : decimalOf(role, value);
      }
      case DOUBLE: {
        if (from.position + 8 > end) return Number.NaN;
        const value = from.view.getFloat64(from.skip(8), true);
        return isIgnored ? 0 : decimalOf(role, value);
      }
      case BOOLEAN:
        return role === PROMOTION || isIgnored ? +(from.bytes[from.position++] > 0) : Number.NaN;
      case ENUM: {
        const code = field.codes[readLong(from, end)] ?? Number.NaN;
        return isIgnored || (role === TYPE && code >= 0) ? code : Number.NaN;
      }
      case ARRAY:
        return field.items && this.#readLines(field.items, from, end, into) ? 0 : Number.NaN;
      default:
        return Number.NaN;
    }
  }

  /** Most writers put them in one block. */
  #readLines(fields: Field[], from: ByteReader, end: number, into: EventBatch): boolean {
    const count = readLong(from, end);
    if (!(count > 0 && count <= LIMITS.lines) || this.#hasLine()) return false;
    const given = this.#given;
    for (let line = 0; line < count; line++) {
      if (!this.#readFields(fields, from, end, into)) return false;
      this.#addLine(into);
      this.#given = given;
    }
    return readLong(from, end) === 0;
  }

  #addLine(into: EventBatch): void {
    into.addLine(
      this.#valueOf(ITEM, ABSENT),
      this.#valueOf(CATEGORY, ABSENT),
      this.#valueOf(QUANTITY, SCALE),
      this.#valueOf(AMOUNT, 0),
      this.#valueOf(PROMOTION, 0) === 1,
    );
  }

  #has(role: number): boolean {
    return (this.#given & (1 << role)) !== 0;
  }

  #hasLine(): boolean {
    return (this.#given & ((1 << OF_LINE.length) - 1)) !== 0;
  }

  #valueOf(role: number, otherwise: number): number {
    return this.#has(role) ? this.#values[role] : otherwise;
  }
}

/** NaN for one of over seven bytes, or one that runs past `end`. */
function readLong(from: ByteReader, end: number): number {
  const { bytes } = from;
  const last = Math.min(end, from.position + 7);
  let value = 0;
  for (let at = from.position, scale = 1; at < last; at++, scale *= 128) {
    value += (bytes[at] & 127) * scale;
    if (bytes[at] > 127) continue;
    const isNegative = (bytes[from.position] & 1) === 1;
    from.position = at + 1;
    return isNegative ? -(value + 1) / 2 : value / 2;
  }
  return Number.NaN;
}

/** Returns its place in the batch, if it is to be kept. */
function readAscii(from: ByteReader, end: number, into: EventBatch | undefined): number {
  const length = readLong(from, end);
  if (!(length >= 0 && length <= LIMITS.idLength && from.position + length <= end)) return UNREAD;
  const { bytes } = from;
  const start = from.skip(length | 0);
  let bits = 0;
  for (let at = start; at < from.position; at++) bits |= bytes[at];
  if (bits > 127) return UNREAD;
  return into && length > 0 ? into.addBytes(bytes, start, from.position) : ABSENT;
}

function decimalOf(role: number, value: number): number {
  if (role !== QUANTITY && role !== AMOUNT) return Number.NaN;
  const decimal = parseDecimal(value) ?? Number.NaN;
  const limit = role === AMOUNT ? LIMITS.amount : LIMITS.quantity;
  return Math.abs(decimal) <= limit * SCALE ? decimal : Number.NaN;
}
