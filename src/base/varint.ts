// Numbers of 7 bits to a byte, as Avro and Kafka write them. A loop that makes room once and keeps
// its place in a variable does less than one that asks a `ByteWriter` for each.

/** No number takes more: a sum of money may pass 2^53, but not 2^112. */
export const VARINT_BYTES = 16;

/** Any whole number from 0 up. Returns where it ends. */
export function putUnsigned(into: Buffer, at: number, value: number): number {
  if (value >= 128) return putLonger(into, at, value);
  into[at] = value;
  return at + 1;
}

/** Up to 2^52 either way. */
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
