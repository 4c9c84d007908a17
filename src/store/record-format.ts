// A stored record is one byte of format version, a CRC-32 of its key and body, and the body.
// The same bytes go to LevelDB and to the changelog. The checksum is there because classic-level
// reads without verifying LevelDB's own.
import { crc32 } from 'node:zlib';
import type avro from 'avsc';
import { ByteWriter } from '../base/byte-writer.js';
import { crc32OfSpan } from '../base/crc32.js';
import { Damage, Fault } from '../base/errors.js';
import { hashText, hashUtf8 } from '../base/hashing.js';
import { requireNow } from '../base/require-now.js';
import type { Span } from '../base/span.js';

/** Every stored record carries this number, and a build refuses any that is higher than its own. */
export const FORMAT = 3;

export const FRAME_BYTES = 5;

export const formatOf = (record: Buffer): number => record[0];

export function refuseNewerFormat(format: number, where: string): void {
  if (format <= FORMAT) return;
  throw new Fault(
    `${where} was written in format ${format}, and this Shoal reads formats up to ${FORMAT}. Run the newer Shoal that wrote it.`,
  );
}

/** Checks a stored record without decoding it. */
export function checkRecord(key: string | Buffer, bytes: Buffer, where: string): void {
  const held = bytes.length >= FRAME_BYTES ? bytes.readUInt32BE(1) : undefined;
  const keyHash = typeof key === 'string' ? hashText(key) : hashUtf8(key, 0, key.length);
  if (held === undefined || held !== sealRecord(keyHash, bytes)) {
    if (held !== undefined) bytes.writeUInt32BE(held, 1);
    throw new Damage(`${where} fails its checksum`);
  }
  refuseNewerFormat(formatOf(bytes), where);
}

/**
 * Writes and returns the checksum. It covers the whole record, computed with the key's hash in the
 * checksum's own field.
 */
function sealRecord(keyHash: number, bytes: Buffer): number {
  bytes.writeUInt32BE(keyHash, 1);
  const checksum = crc32(bytes);
  bytes.writeUInt32BE(checksum, 1);
  return checksum;
}

/** Like `sealRecord`, for a row in place in its buffer. */
export function sealSpan(keyHash: number, record: Span): void {
  record.view.setUint32(record.start + 1, keyHash);
  record.view.setInt32(record.start + 1, crc32OfSpan(record));
}

export interface RecordFormat<Value> {
  encode(key: string, value: Value): Buffer;
  decode(key: string, bytes: Buffer, where?: string): Value;
}

const out = new ByteWriter();

function finishRecord(key: string): Buffer {
  const bytes = out.finish();
  bytes[0] = FORMAT;
  sealRecord(hashText(key), bytes);
  return bytes;
}

/** The stored record of a row with this body. */
export function recordOfBody(key: string, body: Span): Buffer {
  out.begin(FRAME_BYTES).span(body);
  return finishRecord(key);
}

/**
 * Avro stores no field names, so a stored schema must never change. New fields go in `added`, and
 * are encoded after the original ones, in the order in which they were added. A record that ends
 * before them gets their defaults.
 */
export function avroFormat<Value>(
  schema: unknown,
  ...added: { schema: unknown; defaults(): Partial<Value> }[]
): RecordFormat<Value> {
  // Compiled on first use, since a run on files has none.
  let types: avro.Type[] | undefined;
  const typesOf = (): avro.Type[] =>
    (types ??= [schema, ...added.map((each) => each.schema)].map((each) =>
      requireNow<typeof avro>('avsc').Type.forSchema(each as avro.Schema),
    ));
  return {
    encode(key, value) {
      const [type, ...addedTypes] = typesOf();
      out.begin(FRAME_BYTES).avro(type, value);
      for (const addedType of addedTypes) out.avro(addedType, value);
      return finishRecord(key);
    },
    decode(key, bytes, where = 'A stored record') {
      checkRecord(key, bytes, where);
      const [type, ...addedTypes] = typesOf();
      let { value, offset } = type.decode(bytes, FRAME_BYTES);
      for (const [i, addedType] of addedTypes.entries()) {
        const rest = offset < bytes.length ? addedType.decode(bytes, offset) : undefined;
        value = { ...value, ...(rest ? rest.value : added[i].defaults()) };
        offset = rest?.offset ?? offset;
      }
      return value;
    },
  };
}

export const integerFormat = avroFormat<number>('long');

/** For records that are stored as they are published, in JSON. */
export const textFormat = avroFormat<string>('string');

/** An Avro record schema from its fields' names and types, in order. */
export function record(name: string, fields: Record<string, unknown>): unknown {
  const list = Object.entries(fields).map(([field, type]) => ({ name: field, type }));
  return { type: 'record', name, fields: list };
}

export function array(items: unknown): unknown {
  return { type: 'array', items };
}
