// The hash of Java's default partitioner. kafkajs' own works in BigInt, which is slow.
import { writeUtf8 } from '../../../base/byte-writer.js';

const SEED = 0x9747b28c;
const M = 0x5bd1e995;

const scratch = Buffer.allocUnsafe(4_096);

export function murmur2(key: string): number {
  const bytes = 3 * key.length <= scratch.length ? scratch : Buffer.allocUnsafe(3 * key.length);
  const length = writeUtf8(key, bytes, 0);
  const whole = length & ~3;
  let hash = SEED ^ length;
  for (let at = 0; at < whole; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), M);
    hash = Math.imul(hash, M) ^ Math.imul(word ^ (word >>> 24), M);
  }
  if (length > whole) hash = Math.imul(hash ^ bytes.readUIntLE(whole, length - whole), M);
  hash = Math.imul(hash ^ (hash >>> 13), M);
  return hash ^ (hash >>> 15);
}
