// The size that Shoal works out for a damaged LZ4 frame is never less than what the decoder produces.
import assert from 'node:assert/strict';
import { compressFrameSync, decompressFrameSync } from 'lz4-napi';
import { lz4Exceeds } from '../../../dist/kafka/lz4-size.js';
import { mutate, oneOf } from '../mutate.js';

const VALID = ['tea '.repeat(500), `${'x'.repeat(70_000)}tea`, 'nothing repeats'].map((text) =>
  compressFrameSync(Buffer.from(text)),
);

export function attempt(random) {
  const frame = mutate(oneOf(random, VALID), random);
  let size;
  try {
    lz4Exceeds(frame, 0);
    size = decompressFrameSync(frame).length;
  } catch {
    return 'refused';
  }
  assert.ok(size === 0 || lz4Exceeds(frame, size - 1), `${size} bytes are not foreseen`);
  return 'read';
}
