import { murmur2 } from './murmur2.js';

export type Headers = Record<string, Buffer | string>;

export interface Message {
  key: Buffer | string | null;
  value: Buffer | string | null;
  headers?: Headers;
}

export interface FetchedMessage extends Message {
  offset: number;
  /** Zero or negative if the producer set no timestamp. */
  timestamp: number;
  key: Buffer | null;
  value: Buffer | null;
  /** `reread(at)` decodes the message again, so that a caller need not keep this object. */
  reread?: (at: number) => FetchedMessage;
  at?: number;
}

/** The length in bytes as Kafka's protocol encodes it: -1 for null. */
export const lengthOf = (bytes: Buffer | string | null): number =>
  typeof bytes === 'string' ? Buffer.byteLength(bytes) : (bytes?.length ?? -1);

/** An upper bound on the bytes that a record takes besides its key, value and headers. */
export const RECORD_OVERHEAD = 32;

/** An upper bound on a message's size on the wire. */
export function sizeOf({ key, value, headers }: Message): number {
  let size = RECORD_OVERHEAD + Math.max(0, lengthOf(key)) + Math.max(0, lengthOf(value));
  for (const name in headers)
    size += 10 + Buffer.byteLength(name) + Buffer.byteLength(headers[name]);
  return size;
}

/** The partition that holds a customer's state: the one that Java's default partitioner picks. */
export function homePartition(customerId: string, partitions: number): number {
  return (murmur2(customerId) & 0x7fffffff) % partitions;
}
