// Reads the format of LevelDB's write-ahead logs and manifests (db/log_reader.cc in its source).
// A file consists of 32 KiB blocks. A write is one FULL fragment, or a FIRST fragment, any number of
// MIDDLE ones and a LAST one. No fragment crosses the end of a block.
import { crc32c } from '@node-rs/crc32';

const BLOCK_BYTES = 32_768;
/** A masked CRC-32C of the type and the payload, the payload's length in two bytes, and the type. */
const HEADER_BYTES = 7;
const [LENGTH_AT, TYPE_AT] = [4, 6];
const [FULL, FIRST, LAST] = [1, 2, 4];
const MASK_DELTA = 0xa282ead8;
const SECTOR_BYTES = 512;

interface Fragment {
  start: number;
  end: number;
  startsWrite: boolean;
  endsWrite: boolean;
}

export interface LogContents {
  /** The length of the prefix of the file that holds only complete writes. */
  intactBytes: number;
  /** The payload of the first fragment of the last complete write. */
  lastWrite: Buffer | undefined;
  /**
   * What follows the complete writes: nothing, one torn write, or damage with valid data after it.
   */
  tail: 'none' | 'torn' | 'damaged';
}

const roomInBlock = (at: number): number => BLOCK_BYTES - (at % BLOCK_BYTES);

function fragmentAt(log: Buffer, start: number): Fragment | undefined {
  const type = log[start + TYPE_AT];
  if (!(type >= FULL && type <= LAST)) return undefined;
  const end = start + HEADER_BYTES + log.readUInt16LE(start + LENGTH_AT);
  if (end > Math.min(log.length, start + roomInBlock(start))) return undefined;
  const checksum = crc32c(log.subarray(start + TYPE_AT, end));
  const masked = (((checksum >>> 15) | (checksum << 17)) + MASK_DELTA) >>> 0;
  if (masked !== log.readUInt32LE(start)) return undefined;
  return { start, end, startsWrite: type <= FIRST, endsWrite: type === FULL || type === LAST };
}

/**
 * Finds the valid fragments by trying every position, since a damaged header's length is
 * unreliable.
 */
function* fragmentsFrom(log: Buffer, from: number): Generator<Fragment> {
  for (let at = from; at + HEADER_BYTES <= log.length; ) {
    const fragment = fragmentAt(log, at);
    if (fragment) yield fragment;
    at = fragment?.end ?? at + 1;
  }
}

/** After a power cut, a sector that never reached the disk reads as zeros. */
function hasUnwrittenSector(log: Buffer, from: number, to: number): boolean {
  for (let at = from; at < to; ) {
    const end = at + SECTOR_BYTES - (at % SECTOR_BYTES);
    if (log.subarray(at, end).every((byte) => byte === 0)) return true;
    at = end;
  }
  return false;
}

/**
 * Whether the damage at this position can be a torn last write. The sectors of one large write may
 * reach the disk in any order, so its later fragments may follow a hole. But if another write
 * starts after the damage, the damaged write had been completed.
 */
function isTornAt(log: Buffer, damageAt: number): boolean {
  let end = damageAt;
  let hasEnded = false;
  for (const fragment of fragmentsFrom(log, damageAt)) {
    if (fragment.startsWrite || hasEnded) return false;
    if (fragment.start > end && !hasUnwrittenSector(log, end, fragment.start)) return false;
    end = fragment.end;
    hasEnded = fragment.endsWrite;
  }
  return true;
}

export function readLog(log: Buffer): LogContents {
  let intactBytes = 0;
  let lastWrite: Buffer | undefined;
  let openWrite: Buffer | undefined;
  for (let at = 0; intactBytes < log.length; ) {
    // The writer pads a block that has no room for another header.
    if (roomInBlock(at) < HEADER_BYTES) at += roomInBlock(at);
    const fragment = fragmentAt(log, at);
    if (!fragment) return { intactBytes, lastWrite, tail: isTornAt(log, at) ? 'torn' : 'damaged' };
    if (fragment.startsWrite === (openWrite !== undefined))
      return { intactBytes, lastWrite, tail: 'damaged' };
    openWrite ??= log.subarray(at + HEADER_BYTES, fragment.end);
    at = fragment.end;
    if (fragment.endsWrite) [intactBytes, lastWrite, openWrite] = [at, openWrite, undefined];
  }
  return { intactBytes, lastWrite, tail: 'none' };
}
