// Works out how large LZ4 frames are when decompressed, since lz4-napi cannot stop at a limit.
// The layouts are in lz4_Frame_format.md and lz4_Block_format.md, in LZ4's source.
import { ByteReader } from '../base/byte-reader.js';

const MAGIC = 0x184d2204;
const SKIPPABLE_MAGIC = 0x184d2a5;
const [DICTIONARY_ID, CONTENT_CHECKSUM, CONTENT_SIZE, BLOCK_CHECKSUM] = [1, 4, 8, 16];
const UNCOMPRESSED = 2 ** 31;
const MIN_MATCH = 4;

interface Block {
  bytes: Buffer;
  isCompressed: boolean;
  /** The decoder refuses a block that expands to more than its frame's maximum. */
  maxBytes: number;
}

function* blocksOf(frames: Buffer): Generator<Block> {
  const reader = new ByteReader(frames);
  const uint32 = (): number => frames.readUInt32LE(reader.skip(4));
  while (reader.remaining > 0) {
    const magic = uint32();
    if (magic >>> 4 === SKIPPABLE_MAGIC) {
      reader.skip(uint32());
      continue;
    }
    if (magic !== MAGIC) throw new Error('it is not an LZ4 frame');
    const [flags, descriptor] = reader.take(2);
    const maxBytes = 2 ** (8 + 2 * ((descriptor >> 4) & 7));
    reader.skip((flags & CONTENT_SIZE ? 8 : 0) + (flags & DICTIONARY_ID ? 4 : 0) + 1);
    for (let header = uint32(); header !== 0; header = uint32()) {
      const bytes = reader.take(header % UNCOMPRESSED);
      yield { bytes, isCompressed: header < UNCOMPRESSED, maxBytes };
      if (flags & BLOCK_CHECKSUM) reader.skip(4);
    }
    if (flags & CONTENT_CHECKSUM) reader.skip(4);
  }
}

/** Adds up the lengths of a compressed block's literals and matches. */
function decompressedSize(block: Buffer): number {
  let at = 0;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more && at < block.length; more = block[at++] === 255)
      length += block[at];
    return length;
  };
  let size = 0;
  while (at < block.length) {
    const token = block[at++];
    const literals = lengthFrom(token >> 4);
    // The literals are followed by the match's two-byte offset, except in the last sequence.
    at += literals + 2;
    size += literals + (at <= block.length ? MIN_MATCH + lengthFrom(token & 15) : 0);
  }
  return size;
}

export function lz4Exceeds(frames: Buffer, limit: number): boolean {
  const exceedsBy = (sizeOf: (block: Block) => number): boolean => {
    let total = 0;
    for (const block of blocksOf(frames))
      total += block.isCompressed ? sizeOf(block) : block.bytes.length;
    return total > limit;
  };
  // The block headers give an upper bound that an ordinary batch passes, so the blocks' contents
  // are scanned only for a batch that may be too large.
  return exceedsBy(({ maxBytes }) => maxBytes) && exceedsBy(({ bytes }) => decompressedSize(bytes));
}
