// Decodes a Fetch v10 response for one partition, as a read_committed consumer must.
// kafkajs' own decoding lets aborted records through when several transactional producers share a
// partition, takes a key of four zero bytes for an abort marker, and cannot step over a batch that
// compaction has emptied. The layout is in Kafka's documentation, under "Message Format".

import { crc32c } from '@node-rs/crc32';
import { ByteReader } from '../base/byte-reader.js';
import { Fault, messageOf } from '../base/errors.js';
import { decompress, MAX_BATCH_BYTES, TooLarge } from './compression.js';
import { MessageQueue, readRecord } from './message-queue.js';

const COMPRESSION = 0b111;
const APPEND_TIME = 1 << 3;
const TRANSACTIONAL = 1 << 4;
const CONTROL = 1 << 5;
const ABORT_MARKER = 0;
/** Where a batch's records start, counted from the end of its length field. */
const RECORDS_AT = 49;
/** Once a response has been decompressed to this size, its other batches are left for the next fetch. */
const MAX_EXPANDED_BYTES = 2 * 2 ** 20;

/** A batch that is not read, because it decompresses to more than the limit. */
export class OversizedBatch extends Error {
  constructor(
    readonly firstOffset: number,
    readonly lastOffset: number,
  ) {
    super(
      `The batch at offsets ${firstOffset} to ${lastOffset} decompresses to more than ${MAX_BATCH_BYTES / 2 ** 20} MiB`,
    );
  }
}

interface AbortedTransaction {
  producerId: number;
  firstOffset: number;
}

export interface FetchResponse {
  errorCode: number;
  clientSideThrottleTime: number;
  highWatermark: number;
  lastStableOffset: number;
  aborted: AbortedTransaction[];
  batches: Buffer;
}

export function decodeFetchResponse(bytes: Buffer): FetchResponse {
  const reader = new ByteReader(bytes);
  const clientSideThrottleTime = reader.int32();
  const none = {
    clientSideThrottleTime,
    highWatermark: -1,
    lastStableOffset: -1,
    aborted: [],
    batches: Buffer.alloc(0),
  };
  const failure = reader.int16();
  reader.skip(4); // session id
  // A client that is over its quota gets a response with no topics.
  if (failure !== 0 || reader.int32() === 0) return { ...none, errorCode: failure };
  reader.skip(reader.int16()); // topic name
  reader.skip(8); // count of partitions, partition index
  const errorCode = reader.int16();
  const highWatermark = reader.int64();
  const lastStableOffset = reader.int64();
  reader.skip(8); // log start offset
  const aborted = Array.from({ length: Math.max(0, reader.int32()) }, () => ({
    producerId: reader.int64(),
    firstOffset: reader.int64(),
  }));
  const batches = reader.take(Math.max(0, reader.int32()));
  return { errorCode, clientSideThrottleTime, highWatermark, lastStableOffset, aborted, batches };
}

/**
 * The committed messages from offset `from` on. They stop before an oversized batch. If that batch
 * is the first, this throws `OversizedBatch`.
 */
export async function committedMessages(
  response: FetchResponse,
  from: number,
): Promise<MessageQueue> {
  const upcoming = response.aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const messages = new MessageQueue(from);
  const reader = new ByteReader(response.batches);
  for (let expanded = 0; reader.remaining >= 12 && expanded < MAX_EXPANDED_BYTES; ) {
    const baseOffset = reader.int64();
    const length = reader.int32();
    // The broker truncates the last batch to fit the fetch size.
    if (reader.remaining < length) break;
    const { attributes, lastOffsetDelta, producerId, timestamp, count, body } = readBatch(
      reader.take(Math.max(0, length)),
      baseOffset,
    );
    const lastOffset = baseOffset + lastOffsetDelta;
    while (upcoming.length > 0 && upcoming[upcoming.length - 1].firstOffset <= lastOffset) {
      aborting.add((upcoming.pop() as AbortedTransaction).producerId);
    }
    const endBefore = messages.end;
    messages.end = Math.max(endBefore, lastOffset + 1);
    const isAborted =
      (attributes & (TRANSACTIONAL | CONTROL)) === TRANSACTIONAL && aborting.has(producerId);
    if (count === 0 || isAborted) continue;
    const bytes = await expand(attributes & COMPRESSION, body, baseOffset);
    if (!bytes) {
      if (endBefore === from) throw new OversizedBatch(Math.max(from, baseOffset), lastOffset);
      messages.end = endBefore;
      break;
    }
    const records = new ByteReader(bytes);
    expanded += records.remaining;
    if (!(attributes & CONTROL))
      messages.add(
        records,
        { offset: baseOffset, timestamp, isAppendTime: (attributes & APPEND_TIME) !== 0 },
        count,
      );
    else if (readRecord(records).key?.[3] === ABORT_MARKER) aborting.delete(producerId);
  }
  return messages;
}

interface Batch {
  attributes: number;
  lastOffsetDelta: number;
  producerId: number;
  timestamp: number;
  count: number;
  body: Buffer;
}

/** Decompresses a batch's records. Returns undefined if they exceed the size limit. */
async function expand(codec: number, body: Buffer, offset: number): Promise<Buffer | undefined> {
  try {
    return await decompress(codec, body);
  } catch (error) {
    if (error instanceof TooLarge) return undefined;
    if (error instanceof Fault) throw error;
    throw new Error(`the batch at offset ${offset} cannot be decompressed (${messageOf(error)})`);
  }
}

/** A wrong checksum is not a `Fault`: the damage may have happened in transit, so the fetch is retried. */
function readBatch(bytes: Buffer, offset: number): Batch {
  if (bytes[4] < 2) {
    throw new Fault(
      'A topic holds messages in a format from before Kafka 0.11. Copy them to a new topic.',
    );
  }
  if (bytes.length < RECORDS_AT || bytes.readUInt32BE(5) !== crc32c(bytes.subarray(9)))
    throw new Error(`the batch at offset ${offset} fails its checksum`);
  const attributes = bytes.readInt16BE(9);
  return {
    attributes,
    timestamp: Number(bytes.readBigInt64BE(attributes & APPEND_TIME ? 23 : 15)),
    lastOffsetDelta: bytes.readInt32BE(11),
    producerId: Number(bytes.readBigInt64BE(31)),
    count: bytes.readInt32BE(45),
    body: bytes.subarray(RECORDS_AT),
  };
}
