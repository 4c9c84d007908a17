import { promisify } from 'node:util';
import { gunzip, gunzipSync, gzip } from 'node:zlib';
import { ByteReader } from '../base/byte-reader.js';
import { codeOf, Fault } from '../base/errors.js';
import { lz4Exceeds } from './lz4-size.js';

export type Compression = 'lz4' | 'gzip' | 'none';

/** The codec ids, as stored in a record batch's attributes. */
export const CODECS = { gzip: 1, lz4: 3 };

/**
 * The most that one batch may hold when decompressed. Producers' batches are at most about 1 MB by
 * default, and Shoal's own topics take messages of a few MB.
 */
export const MAX_BATCH_BYTES = 32 * 2 ** 20;

/** Thrown when a batch decompresses to more than `MAX_BATCH_BYTES`. */
export class TooLarge extends Error {}

function refuse(): never {
  throw new TooLarge(`the batch decompresses to more than ${MAX_BATCH_BYTES} bytes`);
}

/** Smaller input is gunzipped synchronously, because using Node's thread pool would cost more. */
const SMALL_GZIP_BYTES = 4_096;

/** The Java client frames snappy blocks after this magic; librdkafka sends one unframed block. */
const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

function snappyBlocksOf(bytes: Buffer): Buffer[] {
  if (!bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return [bytes];
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length; at += 4 + bytes.readUInt32BE(at))
    blocks.push(bytes.subarray(at + 4, at + 4 + bytes.readUInt32BE(at)));
  return blocks;
}

async function unsnappy(bytes: Buffer): Promise<Buffer> {
  const { uncompressSync } = await import('snappy');
  const blocks = snappyBlocksOf(bytes);
  // A block starts with its decompressed size, and the decoder refuses one that differs from it.
  const size = blocks.reduce((sum, block) => sum + new ByteReader(block).unsigned(), 0);
  if (size > MAX_BATCH_BYTES) refuse();
  const parts = blocks.map((block) => uncompressSync(block, { asBuffer: true }) as Buffer);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

async function ungzip(bytes: Buffer): Promise<Buffer> {
  const options = { maxOutputLength: MAX_BATCH_BYTES };
  try {
    if (bytes.length < SMALL_GZIP_BYTES) return gunzipSync(bytes, options);
    return await promisify(gunzip)(bytes, options);
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') refuse();
    throw error;
  }
}

const EVENT_HUBS = /\.servicebus\.(windows\.net|usgovcloudapi\.net|chinacloudapi\.cn):/i;

/** The configured codec. The default is lz4, or gzip on Azure Event Hubs, which rejects lz4. */
export function compressionOf({
  compression,
  brokers = [],
}: {
  compression?: Compression;
  brokers?: string[];
}): Compression {
  return compression ?? (brokers.some((address) => EVENT_HUBS.test(address)) ? 'gzip' : 'lz4');
}

export async function compress(codec: keyof typeof CODECS, bytes: Buffer): Promise<Buffer> {
  if (codec === 'gzip') return promisify(gzip)(bytes, { level: 1 });
  return (await import('lz4-napi')).compressFrame(bytes);
}

/**
 * `codec` is the id in a record batch's attributes. Throws `TooLarge` rather than decompress more
 * than `MAX_BATCH_BYTES`.
 */
export async function decompress(codec: number, bytes: Buffer): Promise<Buffer> {
  switch (codec) {
    case 0:
      return bytes;
    case CODECS.gzip:
      return ungzip(bytes);
    case 2:
      return unsnappy(bytes);
    case CODECS.lz4:
      if (lz4Exceeds(bytes, MAX_BATCH_BYTES)) refuse();
      return (await import('lz4-napi')).decompressFrameSync(bytes);
    case 4:
      return (await import('./zstd.js')).unzstd(bytes, MAX_BATCH_BYTES, refuse);
    default:
      throw new Fault(
        `A batch has the unknown compression ${codec}. Use gzip, snappy, lz4 or zstd.`,
      );
  }
}
