// Backs up a data folder. Every commit is one LevelDB batch, so any snapshot of the store is consistent.
import { existsSync } from 'node:fs';
import { UsageError } from '../../base/errors.js';
import { wallNow } from '../../base/wall-clock.js';
import { DataFolder } from '../../store/data-folder.js';
import { numberedKey, numberInKey } from '../../store/journal-entries.js';
import { groupPrefixOf } from '../../store/journal-groups.js';
import { type FrozenDisk, LevelDisk } from '../../store/level-disk.js';
import { textFormat } from '../../store/record-format.js';
import { type Block, type Forwarded, type Part, packAll, type StoredRow } from '../backup/parts.js';
import { type BackupOptions, inSlices, partsOf, type Snapshot } from '../backup/take-backup.js';
import {
  DEAD_LETTER_COUNT,
  INBOX,
  jsonIn,
  MODEL_PREFIX,
  modelIn,
  READ_TOPICS,
  refuseUnfinishedRestore,
  statePath,
} from './folder-layout.js';
import { DEAD_LETTERS, TRANSITIONS } from './journals.js';

/**
 * The prefixes of records that are not partition rows. A journal's index is not backed up, because
 * it is rebuilt when the journal opens.
 */
const OWN_PREFIXES = [
  ...[TRANSITIONS, DEAD_LETTERS].flatMap(({ name }) => [`${name}/`, `${name}-index/`]),
  ...[groupPrefixOf(DEAD_LETTERS), DEAD_LETTER_COUNT, MODEL_PREFIX, INBOX, READ_TOPICS],
];

/** The numbered records under a name, in slices. */
function slicesUnder<Item>(
  disk: FrozenDisk,
  name: string,
  itemOf: (row: [key: string, record: Buffer]) => Item,
): AsyncIterable<Item[]> {
  async function* items(): AsyncIterable<Item> {
    for await (const rows of disk.batches(`${name}/`)) yield* rows.map(itemOf);
  }
  return inSlices(items());
}

const rowOf = ([key, record]: [string, Buffer]): StoredRow => ({ partition: 0, key, record });

async function* messagesIn(disk: FrozenDisk): ReturnType<Snapshot['messages']> {
  for await (const body of slicesUnder(disk, INBOX, jsonIn<Forwarded>))
    yield { kind: 'forwarded', body };
  const transitionOf = ([key, record]: [string, Buffer]): Part<'transitions'>['body'][number] => ({
    number: numberInKey(key),
    transition: TRANSITIONS.format.decode(key, record),
  });
  for await (const body of slicesUnder(disk, TRANSITIONS.name, transitionOf))
    yield { kind: 'transitions', body };
  const letterOf = ([key, record]: [string, Buffer]): Part<'letters'>['body'][number] => {
    const { value, ...letter } = DEAD_LETTERS.format.decode(key, record);
    const groupKey = numberedKey(groupPrefixOf(DEAD_LETTERS), numberInKey(key));
    const group = disk.get(groupKey);
    return {
      ...letter,
      value: value?.toString('base64') ?? null,
      group: group && textFormat.decode(groupKey, group),
    };
  };
  for await (const body of slicesUnder(disk, DEAD_LETTERS.name, letterOf))
    yield { kind: 'letters', body };
}

/** Backs up a snapshot of an open store, while commits continue. */
export async function* backUpStore(store: LevelDisk, options: BackupOptions): AsyncIterable<Block> {
  const disk = store.freeze();
  try {
    const topics = disk.get(READ_TOPICS);
    const snapshot: Snapshot = {
      header: {
        runtime: 'embedded',
        partitions: 1,
        takenAt: wallNow(),
        topics: topics ? jsonIn([READ_TOPICS, topics]) : [],
        unread: 0,
      },
      ownPrefixes: OWN_PREFIXES,
      scan: async (range) => (await disk.scan(range)).map(rowOf),
      async *batches(prefix) {
        for await (const rows of disk.batches(prefix)) yield rows.map(rowOf);
      },
      has: (_, key) => disk.get(key) !== undefined,
      models: async () => (await disk.scan({ prefix: MODEL_PREFIX })).map(modelIn),
      messages: () => messagesIn(disk),
    };
    yield* packAll(partsOf(snapshot, options));
  } finally {
    await disk.close();
  }
}

/** Backs up the data folder of a stopped service. */
export async function* backUpFolder(data: string, options: BackupOptions): AsyncIterable<Block> {
  refuseUnfinishedRestore(data);
  if (!existsSync(statePath(data))) {
    throw new UsageError(
      `${data} holds no state of Shoal. Pass --url for a running service, --data for the folder of a stopped one, or --brokers for a stopped one on Kafka.`,
    );
  }
  const folder = await DataFolder.open(data, 'embedded');
  let store: LevelDisk | undefined;
  try {
    store = await LevelDisk.open(statePath(data));
    yield* backUpStore(store, options);
  } finally {
    await store?.close();
    await folder.close();
  }
}
