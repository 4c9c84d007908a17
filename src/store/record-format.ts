// A stored record is one byte of format version, a CRC-32 of its key and body, and the body.
// The same bytes go to LevelDB and to the changelog. The checksum is there because classic-level
// reads without verifying LevelDB's own.
import { crc32 } from 'node:zlib';
import avro from 'avsc';
import { ByteReader } from '../base/byte-reader.js';
import { ByteWriter } from '../base/byte-writer.js';
import { Fault } from '../base/errors.js';
import { hashText } from '../base/hashing.js';

export const FORMAT = 1;

const HEADER_BYTES = 5;

/** Stored bytes are not what was written. */
export class Damage extends Fault {}

export function refuseNewerFormat(format: number, where: string): void {
  if (format <= FORMAT) return;
  throw new Fault(
    `${where} was written in format ${format}, and this Shoal reads formats up to ${FORMAT}. Run the newer Shoal that wrote it.`,
  );
}

/** Checks a stored record without decoding it. */
export function checkRecord(key: string, bytes: Buffer, where: string): void {
  const isWhole = bytes.length >= HEADER_BYTES && bytes.readUInt32BE(1) === checksumOf(key, bytes);
  if (!isWhole) throw new Damage(`${where} fails its checksum`);
  refuseNewerFormat(bytes[0], where);
}

/** Of the whole record, with a hash of the key in the checksum's place, so that it takes one call. */
function checksumOf(key: string, bytes: Buffer): number {
  const held = bytes.readUInt32BE(1);
  bytes.writeUInt32BE(hashText(key), 1);
  const checksum = crc32(bytes);
  bytes.writeUInt32BE(held, 1);
  return checksum;
}

export interface Codec<Value> {
  write(out: ByteWriter, value: Value): void;
  read(from: ByteReader): Value;
}

const out = new ByteWriter();

export class RecordFormat<Value> {
  constructor(private readonly codec: Codec<Value>) {}

  encode(key: string, value: Value): Buffer {
    this.codec.write(out.begin(HEADER_BYTES), value);
    const bytes = out.finish();
    bytes[0] = FORMAT;
    bytes.writeUInt32BE(checksumOf(key, bytes), 1);
    return bytes;
  }

  decode(key: string, bytes: Buffer, where = 'A stored record'): Value {
    checkRecord(key, bytes, where);
    return this.decodeTrusted(new ByteReader(bytes));
  }

  /** For a record that has not left memory since it was encoded or checked. */
  decodeTrusted(from: ByteReader): Value {
    from.skip(HEADER_BYTES);
    return this.codec.read(from);
  }
}

export function avroFormat<Value>(schema: unknown): RecordFormat<Value> {
  const type = avro.Type.forSchema(schema as avro.Schema);
  return new RecordFormat({
    write: (into, value) => into.avro(type, value),
    read: ({ bytes, position }) => type.decode(bytes, position).value,
  });
}

/** An Avro record schema from its fields' names and types, in order. */
export function record(name: string, fields: Record<string, unknown>): unknown {
  const list = Object.entries(fields).map(([field, type]) => ({ name: field, type }));
  return { type: 'record', name, fields: list };
}

export function array(items: unknown): unknown {
  return { type: 'array', items };
}
