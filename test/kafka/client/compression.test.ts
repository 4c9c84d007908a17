import { expect, test } from 'vitest';
import { decompress } from '../../../src/kafka/compression.js';

const ZSTD = 4;
const DIGITS = '0123456789abcdefghijklmnopqrstuvwxyz';
const hex = (text) => Buffer.from(text, 'hex');

// Piped through `zstd --long=27`: a window of 128 MiB, a checksum, and no content size.
const SMALL = {
  text: 'sale '.repeat(20),
  frame: hex('28b52ffd04886500002873616c652001008ca968014edaddfc'),
};
/** Three blocks, of which the last repeats the start of the first. */
const FAR = {
  text: DIGITS + '\0'.repeat(300_000) + DIGITS.repeat(3),
  frame: hex(
    '28b52ffd04887401005402303132333435363738396162636465666768696a6b6c6d6e6f707172737475767778797a000100c5fecfc11302001000750000000340007514fa80124406507410110f1346',
  ),
};
/** By RFC 8878: one segment of a stated size in one raw block, and a frame that is to be skipped. */
const SIZED = { text: 'abc', frame: hex('28b52ffd2003190000616263') };
const SKIPPED = { text: '', frame: hex('502a4d1802000000ffff') };

test.each([
  ['one small block', [SMALL]],
  ['a match across blocks', [FAR]],
  ['several frames', [SIZED, SKIPPED, SMALL, FAR]],
])('zstd with %s is read at a cost that does not follow its window', async (_, parts) => {
  const bytes = Buffer.concat(parts.map(({ frame }) => frame));
  const expected = Buffer.from(parts.map(({ text }) => text).join(''));
  const before = process.cpuUsage();
  for (let i = 0; i < 100; i++) expect((await decompress(ZSTD, bytes)).equals(expected)).toBe(true);
  // Shifting the stated window takes over ten seconds in all.
  const { user, system } = process.cpuUsage(before);
  expect((user + system) / 1e6).toBeLessThan(2);
});

test('a zstd frame that is cut short is an error', async () => {
  await expect(decompress(ZSTD, FAR.frame.subarray(0, 56))).rejects.toThrow();
});
