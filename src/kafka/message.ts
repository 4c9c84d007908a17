import { murmur2 } from './murmur2.js';

export type Headers = Record<string, Buffer | string>;

export interface Message {
  key: Buffer | string | null;
  value: Buffer | string | null;
  headers?: Headers;
}

export interface FetchedMessage extends Message {
  offset: number;
  /** Not above 0 if the producer gave none. */
  timestamp: number;
  key: Buffer | null;
  value: Buffer | null;
  /** `reread(at)` gives the message again, for a reader who would rather not keep it. */
  reread?: (at: number) => FetchedMessage;
  at?: number;
}

/** As the wire has it: -1 for null. */
export const lengthOf = (bytes: Buffer | string | null): number =>
  typeof bytes === 'string' ? Buffer.byteLength(bytes) : (bytes?.length ?? -1);

/** At most this much goes with a key and a value. */
export const RECORD_OVERHEAD = 32;

/** An upper bound on a message's size on the wire. */
export function sizeOf({ key, value, headers }: Message): number {
  let size = RECORD_OVERHEAD + Math.max(0, lengthOf(key)) + Math.max(0, lengthOf(value));
  for (const name in headers)
    size += 10 + Buffer.byteLength(name) + Buffer.byteLength(headers[name]);
  return size;
}

/** Where Java's default partitioner puts this key, and so where the customer's state lives. */
export function homePartition(customerId: string, partitions: number): number {
  return (murmur2(customerId) & 0x7fffffff) % partitions;
}
