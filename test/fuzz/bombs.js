// node test/fuzz/bombs.js
// Decompresses batches that hold 1 GiB, and prints what came of each and the growth of peak memory.
import { gzipSync } from 'node:zlib';
import { compressFrameSync } from 'lz4-napi';
import { compressSync } from 'snappy';
import { decompress, TooLarge } from '../../dist/kafka/compression.js';

const MEBIBYTE = Buffer.alloc(2 ** 20);
const hex = (text) => Buffer.from(text, 'hex');
const times = (count, part) => Buffer.alloc(count * part.length, part);
const join = (...parts) => Buffer.concat(parts);

const snappyBlock = compressSync(MEBIBYTE.subarray(0, 2 ** 16));
const xerialBlock = join(Buffer.alloc(4), snappyBlock);
xerialBlock.writeUInt32BE(snappyBlock.length);
const lz4 = compressFrameSync(MEBIBYTE);
/** Blocks that each repeat one byte 128 Ki times. */
const zstdBlocks = join(times(8_191, hex('02001000')), hex('03001000'));

const BOMBS = {
  gzip: [1, times(1_024, gzipSync(MEBIBYTE))],
  'raw snappy': [2, join(hex('8080808004'), snappyBlock.subarray(3))],
  // Snappy compresses by 21 to 1 at most, so this one holds only 128 MiB.
  'xerial snappy': [2, join(hex('82534e41505059000000000100000001'), times(2_048, xerialBlock))],
  lz4: [3, join(lz4.subarray(0, 7), times(1_024, lz4.subarray(7, -4)), lz4.subarray(-4))],
  'zstd with a stated size': [4, join(hex('28b52ffda000000040'), zstdBlocks)],
  'zstd with a narrow window': [4, join(hex('28b52ffd0038'), zstdBlocks)],
  'zstd with a window of 1 GiB': [4, join(hex('28b52ffd00a0'), zstdBlocks)],
};

const before = process.resourceUsage().maxRSS;
const outcomes = {};
for (const [name, [codec, bytes]] of Object.entries(BOMBS)) {
  outcomes[name] = await decompress(codec, bytes).then(
    ({ length }) => `${length} bytes`,
    (error) => (error instanceof TooLarge ? 'too large' : error.message),
  );
}
const grownMegabytes = (process.resourceUsage().maxRSS - before) / 1_024;
console.log(JSON.stringify({ outcomes, grownMegabytes }));
