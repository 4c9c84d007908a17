// What a backup holds. A backup is a sequence of parts, each of bounded size, in this order:
//
//   header       where and when it was taken
//   erasures     the marks of erasures, in the order of their keys
//   notices      the deliveries that wait to tell destinations of erasures. A list of erasures ends here
//   partition    the rows that describe one partition: its counters, dictionary, imports and so on
//   models
//   rows         every other row of all partitions, for one range of hashes. So one part has all rows of a customer
//   forwarded    the events that were on their way from one partition to another
//   transitions  the embedded service's journal
//   letters      dead letters
//
// A `progress` part may come anywhere. Rows are stored records, with their own checksums and formats.
import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import { ByteReader } from '../../base/byte-reader.js';
import { ByteWriter } from '../../base/byte-writer.js';
import type { Transition } from '../../engine/records.js';
import type { Event } from '../../events/event.js';
import type { Model } from '../../models/model.js';
import type { RuntimeName } from '../../store/data-folder.js';
import type { DeadLetter } from '../dead-letter.js';

const MOST_PART_BYTES = 2 ** 30;

export interface StoredRow {
  partition: number;
  key: string;
  record: Buffer;
}

/** How far a deployment on Kafka had read one topic. */
export interface ReadTopic {
  topic: string;
  /** Null if the brokers give no ids. */
  id: string | null;
  /** Whether it was the input topic, and not a source's. */
  isInput: boolean;
  /** The next offset to read from each partition. */
  positions: { partition: number; offset: number }[];
}

export interface Header {
  /** The format of the stored records. */
  format: number;
  /** The wall time at which the state was as the backup has it. */
  takenAt: number;
  runtime: RuntimeName;
  partitions: number;
  customers: number;
  /** Whether it is only a list of erasures, from which nothing can be restored. */
  hasOnlyErasures: boolean;
  topics: ReadTopic[];
  /** The id of the Kafka topic that its dead letters are from. A restore does not write them there again. */
  lettersTopicId?: string;
  /** About how many messages had been sent before the backup began, and were still unread. */
  unread: number;
}

/** An event that one partition had sent, and another had not yet taken. */
export interface Forwarded {
  /** The id whose partition it is for. */
  key: string;
  /** The event, as JSON. */
  value: string;
  /** Whom it is now for, if the sender has decided that. */
  address?: Pick<Event, 'customerId' | 'merge'>;
}

export interface Letter extends Omit<DeadLetter, 'position' | 'value'> {
  /** In base64. */
  value: string | null;
  /** The group in which the embedded service limits it. */
  group?: string;
}

export interface Progress {
  stage: string;
  /** From 0 to 1. */
  share: number;
}

interface Bodies {
  header: Header;
  erasures: StoredRow[];
  notices: StoredRow[];
  partition: StoredRow[];
  models: Model[];
  rows: StoredRow[];
  forwarded: Forwarded[];
  transitions: { number: number; transition: Transition }[];
  letters: Letter[];
  progress: Progress;
  /** Why the service could not finish the backup. */
  failure: string;
  end: null;
}

export type Kind = keyof Bodies;
export type Part<Of extends Kind = Kind> = { [K in Of]: { kind: K; body: Bodies[K] } }[Of];

/** A part, packed and compressed. */
export interface Block {
  kind: Kind;
  payload: Uint8Array;
}

/** A kind's number is stored, so a new kind goes at the end. */
export const KINDS = [
  'header',
  'erasures',
  'notices',
  'partition',
  'models',
  'rows',
  'forwarded',
  'transitions',
  'letters',
  'progress',
  'failure',
  'end',
] as const satisfies Kind[];

const ROW_KINDS: readonly Kind[] = ['erasures', 'notices', 'partition', 'rows'];

function packRows(rows: readonly StoredRow[]): Buffer {
  const out = new ByteWriter().begin(0);
  out.list(rows, (_, { partition, key, record }) => {
    out.unsigned(partition);
    out.text(key);
    out.unsigned(record.length);
    out.raw(record, 0, record.length);
  });
  return out.finish();
}

const unpackRows = (bytes: Buffer): StoredRow[] =>
  new ByteReader(bytes).list((from) => ({
    partition: from.unsigned(),
    key: from.text(),
    record: from.take(from.count()),
  }));

export async function pack({ kind, body }: Part): Promise<Block> {
  const bytes = ROW_KINDS.includes(kind) ? packRows(body as StoredRow[]) : JSON.stringify(body);
  return { kind, payload: await promisify(deflateRaw)(bytes, { level: 1, chunkSize: 2 ** 18 }) };
}

export async function unpack({ kind, payload }: Block): Promise<Part> {
  const options = { maxOutputLength: MOST_PART_BYTES, chunkSize: 2 ** 18 };
  const bytes = await promisify(inflateRaw)(payload, options);
  return { kind, body: ROW_KINDS.includes(kind) ? unpackRows(bytes) : JSON.parse(String(bytes)) };
}

export async function* packAll(parts: AsyncIterable<Part>): AsyncIterable<Block> {
  for await (const part of parts) yield await pack(part);
}
