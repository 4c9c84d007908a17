// Variable-length integers, as Avro and Kafka write them. A hot loop that reserves space once and
// calls these functions is faster than one that calls a `ByteWriter` for each number.

/** The maximum length of a varint. A sum of money may exceed 2^53, but not 2^112. */
export const VARINT_BYTES = 16;

/** Writes a non-negative integer, and returns the position after it. */
export function putUnsigned(into: Buffer, at: number, value: number): number {
  if (value >= 128) return putLonger(into, at, value);
  into[at] = value;
  return at + 1;
}

/** Writes a zigzag varint. The value's magnitude may be up to 2^52. */
export const putSigned = (into: Buffer, at: number, value: number): number =>
  putUnsigned(into, at, value < 0 ? -2 * value - 1 : 2 * value);

function putLonger(into: Buffer, start: number, value: number): number {
  let at = start;
  let large = value;
  for (; large > 0x7fffffff; large = Math.floor(large / 128)) into[at++] = (large % 128) | 128;
  let rest = large | 0;
  for (; rest > 127; rest >>>= 7) into[at++] = rest | 128;
  into[at] = rest;
  return at + 1;
}
