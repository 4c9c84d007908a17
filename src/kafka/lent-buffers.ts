const [MIN_POOLED_BYTES, BUFFER_BYTES] = [2 ** 15, 2 ** 20];
const MAX_POOL_SIZE = 8;

const pool: Buffer[] = [];

/**
 * Lends `use` a pooled buffer of at least `length` bytes, for a batch that is being sent. Pooling
 * avoids the cost of new buffers: a page fault every 4 KB, and a full V8 collection every 64 MB. If
 * `use` fails, a socket may still be reading the buffer, so the buffer does not return to the pool.
 */
export async function withBuffer<Result>(
  length: number,
  use: (buffer: Buffer) => Promise<Result>,
): Promise<Result> {
  if (length < MIN_POOLED_BYTES || length > BUFFER_BYTES)
    return use(Buffer.allocUnsafeSlow(length));
  const buffer = pool.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES);
  const result = await use(buffer);
  if (pool.length < MAX_POOL_SIZE) pool.push(buffer);
  return result;
}
