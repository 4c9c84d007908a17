// Java's producer states a window of 2 to 128 MiB in every zstd frame, and no content size. fzstd
// then allocates that window and shifts it after each block, however small the batch is. A match
// cannot reach further back than the frame's own content, so a window of that size decodes the same.
// The layout is in RFC 8878, section 3.1.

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

/** Returns the frame's length. */
function narrowWindow(frame: Buffer): number {
  const descriptor = frame[DESCRIPTOR_AT];
  const sizeBytes = CONTENT_SIZE_BYTES[descriptor >> 6];
  const hasWindow = !(descriptor & SINGLE_SEGMENT);
  let at = WINDOW_AT + DICTIONARY_ID_BYTES[descriptor & 3];
  at += hasWindow ? 1 + sizeBytes : Math.max(1, sizeBytes);
  let mostContent = 0;
  for (let isLast = false; !isLast && at + BLOCK_HEADER_BYTES <= frame.length; ) {
    const header = frame.readUIntLE(at, BLOCK_HEADER_BYTES);
    const type = (header >> 1) & 3;
    const size = header >> 3;
    isLast = (header & 1) === 1;
    mostContent += type === COMPRESSED_BLOCK ? MAX_BLOCK_BYTES : size;
    at += BLOCK_HEADER_BYTES + (type === RUN_BLOCK ? 1 : size);
  }
  const exponent = Math.max(0, Math.ceil(Math.log2(mostContent)) - MIN_WINDOW_LOG);
  if (hasWindow) frame[WINDOW_AT] = Math.min(frame[WINDOW_AT], exponent << 3);
  return at + (descriptor & CHECKSUM ? 4 : 0);
}

/** A copy in which no frame states a wider window than it can use. Damage is left to the decoder. */
export function withNarrowWindows(frames: Buffer): Buffer {
  const copy = Buffer.from(frames);
  for (let at = 0; at + 8 <= copy.length; ) {
    const magic = copy.readUInt32LE(at);
    if (magic === MAGIC) at += narrowWindow(copy.subarray(at));
    else if (magic >>> 4 === SKIPPABLE_MAGIC) at += 8 + copy.readUInt32LE(at + 4);
    else break;
  }
  return copy;
}
