// The hash of Java's default partitioner. kafkajs' implementation uses BigInt, which is slow.
import { writeUtf8 } from '../base/byte-writer.js';

const SEED = 0x9747b28c;
const M = 0x5bd1e995;

const scratch = Buffer.allocUnsafe(4_096);

export function murmur2(key: string): number {
  const bytes = 3 * key.length <= scratch.length ? scratch : Buffer.allocUnsafe(3 * key.length);
  const end = writeUtf8(key, bytes, 0);
  let hash = SEED ^ end;
  let at = 0;
  for (; at + 4 <= end; at += 4) {
    const four = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
    const word = Math.imul(four, M);
    hash = Math.imul(hash, M) ^ Math.imul(word ^ (word >>> 24), M);
  }
  for (let i = at; i < end; i++) hash ^= bytes[i] << (8 * (i - at));
  if (at < end) hash = Math.imul(hash, M);
  hash = Math.imul(hash ^ (hash >>> 13), M);
  return hash ^ (hash >>> 15);
}
