// Stored keys and rows hold these hashes, so none of them can ever change.

const FNV_SEED = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

/** Spreads every bit of a 32-bit integer over all the others (the finaliser of MurmurHash3). */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** An unsigned 32-bit hash (FNV-1a, mixed). */
export function hashText(text: string, seed = FNV_SEED): number {
  let hash = seed;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), FNV_PRIME);
  return mix(hash);
}

/** What `hashText` gives for the text of these UTF-8 bytes. */
export function hashUtf8(bytes: Buffer, start: number, end: number, seed = FNV_SEED): number {
  let hash = seed;
  let bits = 0;
  for (let i = start; i < end; i++) {
    bits |= bytes[i];
    hash = Math.imul(hash ^ bytes[i], FNV_PRIME);
  }
  return bits < 128 ? mix(hash) : hashText(bytes.toString(undefined, start, end), seed);
}

/** A 64-bit hash of an id, as two signed 32-bit halves. */
export interface Fingerprint {
  hash: number;
  check: number;
}

export const isSamePrint = (a: Fingerprint | undefined, b: Fingerprint): boolean =>
  a !== undefined && a.hash === b.hash && a.check === b.check;

export function fingerprintOfText(text: string): Fingerprint {
  const bytes = Buffer.from(text);
  return fingerprintOf(bytes, 0, bytes.length);
}

export function fingerprintOf(bytes: Uint8Array, start: number, end: number): Fingerprint {
  let hash = 0x243f6a88;
  let check = 0x13198a2e ^ (end - start);
  for (let i = start; i < end; i++) {
    hash = Math.imul(hash ^ bytes[i], 0x9e3779b1);
    hash ^= hash >>> 15;
    check = Math.imul(check ^ bytes[i], 0x85ebca77);
    check = ((check << 13) | (check >>> 19)) + hash;
  }
  return { hash: mix(hash ^ mix(check)) | 0, check: mix(check) | 0 };
}
