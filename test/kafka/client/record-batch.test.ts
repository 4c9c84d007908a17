// kafkajs is the peer: Shoal's quicker code must agree with it byte for byte.

import fc from 'fast-check';
import theirMurmur2 from 'kafkajs/src/producer/partitioners/default/murmur2.js';
import theirRecord from 'kafkajs/src/protocol/recordBatch/record/v0/index.js';
import theirs from 'kafkajs/src/protocol/recordBatch/v0/index.js';
import { expect, test } from 'vitest';
import { committedMessages } from '../../../src/kafka/fetch-response.js';
import { withBuffer } from '../../../src/kafka/lent-buffers.js';
import { murmur2 } from '../../../src/kafka/murmur2.js';
import { compressBatch, RecordBatches } from '../../../src/kafka/record-batch.js';

const text = fc.string({ unit: 'binary', maxLength: 200, size: 'max' });
const author = { producerId: 7n, epoch: 3, isTransactional: true };

test("a key hashes as in Java's partitioner", () => {
  fc.assert(
    fc.property(text, (key) => murmur2(key) === theirMurmur2(key)),
    { examples: [['é'.repeat(3_000)]] },
  );
});

test('a batch has the bytes that kafkajs would write', async () => {
  const bytes = fc.oneof(
    text,
    fc.uint8Array().map((each) => Buffer.from(each)),
  );
  const headers = fc.dictionary(fc.constantFrom('reason', 'é'), bytes, { noNullPrototype: true });
  const message = fc.record({ key: fc.option(bytes), value: fc.option(bytes), headers });
  await fc.assert(
    fc.asyncProperty(
      fc.array(message, { minLength: 1, maxLength: 80, size: 'max' }),
      async (messages) => {
        const ours = RecordBatches.of(messages).seal(0, author, 11);
        const time = Number(ours.readBigInt64BE(27));
        const { buffer } = await theirs.RecordBatch({
          records: messages.map((each, offsetDelta) => theirRecord({ ...each, offsetDelta })),
          ...{ firstTimestamp: time, maxTimestamp: time, lastOffsetDelta: messages.length - 1 },
          ...{
            producerId: 7,
            producerEpoch: 3,
            firstSequence: 11,
            transactional: true,
            partitionLeaderEpoch: -1,
          },
        });
        expect(ours.toString('hex')).toBe(buffer.toString('hex'));
      },
    ),
    { numRuns: 30 },
  );
});

test('a batch stays under the default limit, unless one message is larger', () => {
  const messages = [400_000, 400_000, 2_000_000, 1].map((size) => ({
    key: null,
    value: Buffer.alloc(size),
  }));
  expect(RecordBatches.of(messages).counts).toEqual([2, 1, 1]);
});

test('a compressed batch is read back a few messages at a time, from any offset in it', async () => {
  const messages = Array.from({ length: 100 }, (_, i) => ({ key: `${i}`, value: 'tea'.repeat(i) }));
  const plain = RecordBatches.of(messages).seal(0, author, 0);
  const batches = await compressBatch(plain, 'lz4');
  expect(batches.length).toBeLessThan(plain.length / 4);
  const queue = await committedMessages({ batches, aborted: [] }, 40);
  const textOf = ({ key, value }) => ({ key: `${key}`, value: `${value}` });
  // These messages take about 130 bytes each.
  expect(queue.take(450).map(textOf)).toEqual(messages.slice(40, 44));
  expect(queue.position).toBe(44);
  expect(queue.take().map(textOf)).toEqual(messages.slice(44));
  expect([queue.isEmpty, queue.position]).toEqual([true, 100]);
});

test('values that are written in place make the batches that whole messages do', () => {
  const size = fc.oneof(fc.nat(130), fc.integer({ min: 8_100, max: 8_300 }), fc.nat(300_000));
  const inPlace = new RecordBatches();
  const sealed = (batches) =>
    batches.counts.map((_, i) => batches.seal(i, author, 0).toString('latin1', 43));
  const property = fc.property(fc.array(fc.tuple(text, size), { size: 'medium' }), (pairs) => {
    const messages = pairs.map(([key, length]) => ({ key, value: 'v'.repeat(length) }));
    inPlace.clear();
    for (const { key, value } of messages) {
      inPlace.beginValue(key).utf8(value);
      inPlace.endValue(key);
    }
    return `${sealed(inPlace)}` === `${sealed(RecordBatches.of(messages))}`;
  });
  fc.assert(property, { numRuns: 40, examples: [[Array(12_000).fill(['c1', 80])]] });
});

test('a buffer is lent to one user at a time, and never again after a failure', async () => {
  const lend = (use = (buffer) => buffer) => withBuffer(500_000, async (buffer) => use(buffer));
  const [first, second] = await Promise.all([lend(), lend()]);
  expect(first === second).toBe(false);
  const failed = await lend((buffer) => Promise.reject(buffer)).catch((buffer) => buffer);
  expect(failed === first || failed === second).toBe(true);
  expect((await Promise.all([lend(), lend()])).includes(failed)).toBe(false);
});
