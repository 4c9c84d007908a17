// Decompresses zstd with fzstd, up to a limit. The layout is in RFC 8878, section 3.1.
//
// fzstd allocates whatever content size or window a frame states, and shifts the whole window after
// each block. Java's producer states a window of 2 to 128 MiB and no content size, however small the
// batch is. A match cannot reach further back than the frame's own content, so the window is narrowed
// to the most that the frame can hold, which decodes to the same bytes.
import { Decompress, decompress } from 'fzstd';

const MAGIC = 0xfd2fb528;
const DESCRIPTOR_AT = 4;
const WINDOW_AT = 5;
const SINGLE_SEGMENT = 1 << 5;
const CHECKSUM = 1 << 2;
const DICTIONARY_ID_BYTES = [0, 1, 2, 4];
const CONTENT_SIZE_BYTES = [0, 2, 4, 8];
const SKIPPABLE_MAGIC = 0x184d2a5;
const MIN_WINDOW_LOG = 10;

const BLOCK_HEADER_BYTES = 3;
const RUN_BLOCK = 1;
const COMPRESSED_BLOCK = 2;
const MAX_BLOCK_BYTES = 128 * 1024;
/**
 * A limit on the bytes that fzstd may copy to shift its window: about two seconds of work. Only
 * thousands of tiny blocks in a wide window exceed it.
 */
const MAX_SHIFTED_BYTES = 2 ** 34;

interface Frame {
  bytes: Buffer;
  /** The content size in the frame's header, or 0 if the header has none. */
  statedBytes: number;
  /** An upper bound on the content size, from the block headers. */
  maxBytes: number;
  blocks: number;
}

function statedSize(field: Buffer): number {
  if (field.length === 0) return 0;
  if (field.length === 8) return Number(field.readBigUInt64LE());
  return field.readUIntLE(0, field.length) + (field.length === 2 ? 256 : 0);
}

function readFrame(bytes: Buffer): Frame {
  const descriptor = bytes[DESCRIPTOR_AT];
  const isSingle = (descriptor & SINGLE_SEGMENT) !== 0;
  const sizeAt = WINDOW_AT + (isSingle ? 0 : 1) + DICTIONARY_ID_BYTES[descriptor & 3];
  let at = sizeAt + Math.max(isSingle ? 1 : 0, CONTENT_SIZE_BYTES[descriptor >> 6]);
  const statedBytes = statedSize(bytes.subarray(sizeAt, at));
  let [maxBytes, blocks] = [0, 0];
  for (let isLast = false; !isLast; blocks++) {
    const header = bytes.readUIntLE(at, BLOCK_HEADER_BYTES);
    const type = (header >> 1) & 3;
    const size = header >> 3;
    isLast = (header & 1) === 1;
    maxBytes += type === COMPRESSED_BLOCK ? MAX_BLOCK_BYTES : size;
    at += BLOCK_HEADER_BYTES + (type === RUN_BLOCK ? 1 : size);
  }
  const end = at + (descriptor & CHECKSUM ? 4 : 0);
  return { bytes: bytes.subarray(0, end), statedBytes, maxBytes, blocks };
}

function* framesOf(bytes: Buffer): Generator<Frame> {
  for (let at = 0; at < bytes.length; ) {
    const magic = bytes.readUInt32LE(at);
    if (magic === MAGIC) {
      const frame = readFrame(bytes.subarray(at));
      yield frame;
      at += frame.bytes.length;
    } else if (magic >>> 4 === SKIPPABLE_MAGIC) at += 8 + bytes.readUInt32LE(at + 4);
    else throw new Error('it is not a zstd frame');
  }
}

/** A copy of the frame whose window is no wider than is needed for `contentBytes`. */
function narrowed({ bytes }: Frame, contentBytes: number): { copy: Buffer; windowBytes: number } {
  const copy = Buffer.from(bytes);
  if (copy[DESCRIPTOR_AT] & SINGLE_SEGMENT) return { copy, windowBytes: 0 };
  const exponent = Math.max(0, Math.ceil(Math.log2(contentBytes)) - MIN_WINDOW_LOG);
  copy[WINDOW_AT] = Math.min(copy[WINDOW_AT], exponent << 3);
  return { copy, windowBytes: 2 ** (MIN_WINDOW_LOG + (copy[WINDOW_AT] >> 3)) };
}

/** Calls `refuse`, which throws, as soon as the content is known to be larger than `limit`. */
export function unzstd(bytes: Buffer, limit: number, refuse: () => never): Buffer {
  const parts: Uint8Array[] = [];
  let [size, shifted] = [0, 0];
  const add = (part: Uint8Array): void => {
    size += part.length;
    if (size > limit) refuse();
    parts.push(part);
  };
  for (const frame of framesOf(bytes)) {
    if (size + frame.statedBytes > limit) refuse();
    // With a stated size, fzstd decodes into one buffer of that size and keeps no window.
    if (frame.statedBytes > 0) {
      add(decompress(frame.bytes));
      continue;
    }
    const { copy, windowBytes } = narrowed(frame, Math.min(frame.maxBytes, limit));
    shifted += frame.blocks * windowBytes;
    if (shifted > MAX_SHIFTED_BYTES) refuse();
    new Decompress(add).push(copy, true);
  }
  return Buffer.concat(parts);
}
