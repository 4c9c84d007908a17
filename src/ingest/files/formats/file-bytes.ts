import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { codeOf, Fault, messageOf, UsageError } from '../../../base/errors.js';
import { printable } from '../../../events/refusal.js';
import type { Reading } from '../reading.js';

const CHUNK_BYTES = 1 << 16;
/** Each read is a trip to another thread, so one serves many chunks. */
const READ_BYTES = 1 << 20;
/** So much may come out of an archive at any ratio. */
const FREE_BYTES = 1 << 24;

const PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission is denied',
  Z_BUF_ERROR: 'the archive is cut short; copy or export it again',
  Z_DATA_ERROR: 'the archive is damaged; copy or export it again',
};

/** A file that can be read more than once. */
export interface Source {
  /** As messages name it. */
  name: string;
  path: string;
  size: number;
  /** In whole epoch milliseconds. */
  modifiedAt: number;
}

export function cannotRead(name: string, error: unknown): Error {
  if (error instanceof Fault || error instanceof UsageError) return error;
  const problem = PROBLEMS[String(codeOf(error))] ?? messageOf(error).replace(/\.$/, '');
  return new Fault(printable(`Cannot read ${name}: ${problem}.`));
}

export function checkExpansion(name: string, packed: number, unpacked: number, max: number): void {
  if (unpacked <= FREE_BYTES || unpacked <= packed * max) return;
  throw new Fault(
    `${name}: it expands to over ${max} times its size, which sales do not. If you trust it, raise files.maxExpansion in a config.`,
  );
}

/** `mark` is bytes, in Latin-1. */
export async function startsWith({ path }: Source, mark: string): Promise<boolean> {
  const file = await open(path);
  const { buffer } = await file
    .read(Buffer.alloc(mark.length), 0, mark.length, 0)
    .finally(() => file.close());
  return buffer.toString('latin1') === mark;
}

/** By its first bytes, not its name. */
export const isGzip = (source: Source): Promise<boolean> => startsWith(source, '\x1f\x8b');

/** A file's bytes, gunzipped if need be. */
export async function* readBytes(source: Source, reading: Reading): AsyncIterable<Buffer> {
  try {
    const gunzip = (await isGzip(source)) ? createGunzip({ chunkSize: CHUNK_BYTES }) : undefined;
    const file = createReadStream(source.path, {
      highWaterMark: gunzip ? CHUNK_BYTES : READ_BYTES,
    });
    let unpacked = 0;
    // A failure of either stream is met by the loop.
    for await (const chunk of gunzip ? pipeline(file, gunzip, () => undefined) : file) {
      unpacked += chunk.length;
      const packed = gunzip?.bytesWritten ?? unpacked;
      checkExpansion(source.name, packed, unpacked, reading.maxExpansion);
      reading.onProgress(packed);
      if (gunzip) yield chunk;
      else
        for (let at = 0; at < chunk.length; at += CHUNK_BYTES)
          yield chunk.subarray(at, at + CHUNK_BYTES);
    }
  } catch (error) {
    throw cannotRead(source.name, error);
  }
}

/** The first 64 kB or so. */
export async function headOf(source: Source, reading: Reading): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of readBytes(source, reading)) {
    chunks.push(chunk);
    length += chunk.length;
    if (length >= CHUNK_BYTES) break;
  }
  return Buffer.concat(chunks);
}
