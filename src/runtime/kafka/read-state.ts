// Reads a few records of a deployment's state, for `shoal doctor`. It joins no group and fences no
// producer.

import { Decoder } from '../../ingest/records/decoder.js';
import type { Registry } from '../../ingest/records/registry.js';
import type { Link } from '../../kafka/link.js';
import type { FetchedMessage } from '../../kafka/message.js';
import { OutOfRange, PartitionReader } from '../../kafka/partition-reader.js';
import { Models } from '../../models/model.js';
import { PROGRESS_KEYS } from '../../store/migrations/partition.js';
import { checkRecord } from '../../store/record-format.js';
import type { StoredState } from '../state-checkup.js';
import { newestByKey, readModels, readReport } from './learning-messages.js';
import {
  CHECKPOINT_KEY,
  type Checkpoint,
  checkpointFormat,
  refuseOtherInput,
  refuseUnfinishedRestore,
} from './partition/checkpoint.js';
import type { TopicNames } from './topics.js';

/**
 * Every commit ends with the counters and the checkpoint, so a changelog's last 64 offsets usually
 * have both.
 */
const FIRST_TAIL = 64;
const TAIL_GROWTH = 32;
const WANTED_KEYS = [CHECKPOINT_KEY, ...PROGRESS_KEYS];

/** The newest committed message of each key. It does not wait for a transaction that is open. */
export async function readNewest(
  reader: PartitionReader,
  keys?: readonly string[],
): Promise<ReturnType<typeof newestByKey>> {
  const end = await reader.endOffset();
  let newest: FetchedMessage[] = [];
  for (;;) {
    const { messages, next, isAtEnd } = await reader.read(0);
    const wanted = messages.filter(({ key }) => keys?.includes(String(key)) ?? true);
    newest = newestByKey([...newest, ...wanted]);
    if (isAtEnd || next >= end) return newestByKey(newest);
  }
}

/**
 * The newest records of these keys. It reads ever longer tails of the changelog until `isEnough`.
 */
async function readTail(
  reader: PartitionReader,
  keys: readonly string[],
  isEnough: (records: Map<string, Buffer>) => boolean,
): Promise<Map<string, Buffer>> {
  const end = await reader.endOffset();
  for (let tail = FIRST_TAIL; ; tail *= TAIL_GROWTH) {
    reader.position = tail < end ? end - tail : undefined;
    const found = await readNewest(reader, keys).catch((error) => {
      if (error instanceof OutOfRange) return [];
      throw error;
    });
    const records = new Map(found.map(({ key, value }) => [String(key), value]));
    if (tail < end && !isEnough(records)) continue;
    for (const [key, bytes] of records)
      checkRecord(key, bytes, `${reader.topic} partition ${reader.partition}`);
    return records;
  }
}

function checkpointIn(records: Map<string, Buffer>): Checkpoint | undefined {
  const record = records.get(CHECKPOINT_KEY);
  return record && checkpointFormat.decode(CHECKPOINT_KEY, record);
}

/** The last committed checkpoint. It does not wait for a transaction that is open. */
export const readCheckpoint = async (changelog: PartitionReader): Promise<Checkpoint | undefined> =>
  checkpointIn(await readTail(changelog, [CHECKPOINT_KEY], ({ size }) => size > 0));

async function readCounters(
  link: Link,
  names: TopicNames,
  partition: number,
): Promise<Map<string, Buffer>> {
  const records = await readTail(
    new PartitionReader(link, names.changelog, partition),
    WANTED_KEYS,
    (found) => found.has(CHECKPOINT_KEY) && found.size > 1,
  );
  const checkpoint = checkpointIn(records);
  if (checkpoint) refuseUnfinishedRestore(checkpoint, names);
  if (checkpoint) refuseOtherInput(checkpoint, names);
  return records;
}

/**
 * `existing` lists the cluster's topics. Throws the same errors as `serve` for a bad checkpoint or
 * format.
 */
export async function readKafkaState(
  link: Link,
  names: TopicNames,
  partitions: number,
  existing: readonly string[],
  registry: Registry | undefined,
): Promise<StoredState> {
  const read = async (topic: string) =>
    existing.includes(topic) ? readNewest(new PartitionReader(link, topic, 0)) : [];
  const counters: StoredState['partitions'] = [];
  for (let partition = 0; existing.includes(names.changelog) && partition < partitions; partition++)
    counters.push(await readCounters(link, names, partition));
  const models = await readModels(await read(names.models), {
    decoder: new Decoder(registry),
    topics: names,
  });
  const reports = (await read(names.reports)).map((message) => readReport(message, names.reports));
  return {
    partitions: counters,
    models: Models.of(models),
    attributes: reports.flatMap((report) => (report.kind === 'attributes' ? report.names : [])),
  };
}
