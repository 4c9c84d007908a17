const [LEAST_BYTES, BUFFER_BYTES] = [2 ** 15, 2 ** 20];
const MOST_KEPT = 8;

const spare: Buffer[] = [];

/**
 * Lends memory for a batch on its way. Fresh memory costs a page fault every 4 KB, and V8 a full
 * collection every 64 MB. After a failure a socket may still be reading it, so it is not used again.
 */
export async function withBuffer<Result>(
  length: number,
  use: (buffer: Buffer) => Promise<Result>,
): Promise<Result> {
  if (length < LEAST_BYTES || length > BUFFER_BYTES) return use(Buffer.allocUnsafeSlow(length));
  const buffer = spare.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES);
  const result = await use(buffer);
  if (spare.length < MOST_KEPT) spare.push(buffer);
  return result;
}
