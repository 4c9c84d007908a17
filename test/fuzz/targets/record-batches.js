// Damage on the way gives an error or messages as they were written. Damage from before the checksum
// was taken cannot be told from data, and must only end.
import assert from 'node:assert/strict';
import { crc32c } from '@node-rs/crc32';
import { committedMessages } from '../../../dist/kafka/fetch-response.js';
import { compressBatch, RecordBatches } from '../../../dist/kafka/record-batch.js';
import { mutate, oneOf } from '../mutate.js';

const [LENGTH_AT, CHECKSUM_AT, CHECKED_FROM] = [8, 17, 21];
const author = { producerId: 7n, epoch: 0, isTransactional: false };
const MESSAGES = Array.from({ length: 6 }, (_, i) => ({
  key: `c${i}`,
  value: 'tea '.repeat(4 * i),
  headers: i % 2 ? { reason: 'why' } : {},
}));
const VALID = await Promise.all(
  ['none', 'none', 'gzip', 'lz4'].map((codec) =>
    compressBatch(RecordBatches.of(MESSAGES).seal(0, author, 0), codec),
  ),
);

export async function attempt(random) {
  const batches = mutate(oneOf(random, VALID), random);
  const isResealed = random() < 0.5 && batches.length > CHECKED_FROM;
  if (isResealed) {
    batches.writeInt32BE(batches.length - LENGTH_AT - 4, LENGTH_AT);
    batches.writeUInt32BE(crc32c(batches.subarray(CHECKED_FROM)), CHECKSUM_AT);
  }
  let messages;
  try {
    messages = (await committedMessages({ batches, aborted: [] }, 0)).take();
  } catch (error) {
    assert.match(error.message, /batch|record|format from before/, error.stack);
    return 'refused';
  }
  const textOf = ({ key, value }) => `${key}=${value}`;
  if (!isResealed)
    for (const message of messages) assert.ok(MESSAGES.map(textOf).includes(textOf(message)));
  return 'read';
}
