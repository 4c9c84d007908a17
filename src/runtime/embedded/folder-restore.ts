// Restores into a data folder. The store is written to a temporary folder, whose presence keeps a
// service from starting, and is then renamed atomically.
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { syncFolder } from '../../base/sync-folder.js';
import { DataFolder } from '../../store/data-folder.js';
import type { Change } from '../../store/disk.js';
import { numberedKey } from '../../store/journal-entries.js';
import { GroupedJournal } from '../../store/journal-groups.js';
import { LevelDisk } from '../../store/level-disk.js';
import { integerFormat } from '../../store/record-format.js';
import type { Header } from '../backup/parts.js';
import type { RestoreTarget, Step } from '../backup/restore.js';
import { isOfUnusedService } from '../backup/row-kinds.js';
import {
  DEAD_LETTER_COUNT,
  INBOX,
  jsonRecord,
  modelRecord,
  READ_TOPICS,
  restoringPath,
  statePath,
} from './folder-layout.js';
import { DEAD_LETTERS, TRANSITIONS } from './journals.js';
import type { StoredLetter } from './letter-format.js';

/** More rows than a service stores before its first event. */
const PROBED_ROWS = 4_096;

async function refuseUsed(data: string): Promise<void> {
  if (!existsSync(statePath(data))) return;
  const refusal = new UsageError(
    `The data folder ${data} is not empty, and a restore replaces nothing. Move it away, or pass another --data.`,
  );
  const disk = await LevelDisk.open(statePath(data)).catch(() => Promise.reject(refusal));
  const rows = await disk.scan({ prefix: '', limit: PROBED_ROWS }).finally(() => disk.close());
  if (rows.length === PROBED_ROWS || !rows.every(([key]) => isOfUnusedService(key))) throw refusal;
}

export class FolderRestore implements RestoreTarget {
  readonly partitions = 1;
  #forwarded = 0;

  private constructor(
    private readonly folder: DataFolder,
    private readonly disk: LevelDisk,
    private readonly deadLetters: GroupedJournal<StoredLetter>,
    private readonly header: Header,
  ) {}

  static async open(data: string, header: Header): Promise<FolderRestore> {
    const folder = await DataFolder.open(data, 'embedded');
    const path = restoringPath(data);
    let disk: LevelDisk | undefined;
    try {
      await refuseUsed(data);
      await mkdir(path, { recursive: true, mode: 0o700 });
      // Empty the folder of an unfinished restore, but keep it, because it marks the state as
      // incomplete.
      for (const name of await readdir(path)) await rm(join(path, name));
      await rm(statePath(data), { recursive: true, force: true });
      await folder.markFormat();
      disk = await LevelDisk.open(path);
      return new FolderRestore(
        folder,
        disk,
        await GroupedJournal.open(DEAD_LETTERS, disk, 0),
        header,
      );
    } catch (error) {
      await disk?.close();
      await folder.close();
      throw error;
    }
  }

  async write({
    records,
    models = [],
    forwarded = [],
    transitions = [],
    letters = [],
  }: Step): Promise<void> {
    const changes: Change[] = [...records[0], ...models.map(modelRecord)];
    for (const each of forwarded)
      changes.push(jsonRecord(numberedKey(INBOX, ++this.#forwarded), each));
    for (const { number, transition } of transitions) {
      const key = numberedKey(TRANSITIONS.name, number);
      changes.push([key, TRANSITIONS.format.encode(key, transition)]);
    }
    for (const { group, ...letter } of letters) {
      const number = this.deadLetters.append(
        group ?? DEAD_LETTERS.defaultGroupOf(letter),
        letter,
        changes,
      );
      changes.push([DEAD_LETTER_COUNT, integerFormat.encode(DEAD_LETTER_COUNT, number)]);
    }
    if (letters.length > 0) this.deadLetters.evict(changes);
    await this.disk.write(changes, true);
  }

  async finish(): Promise<void> {
    const { path } = this.folder;
    const { topics } = this.header;
    if (topics.length > 0) await this.disk.write([jsonRecord(READ_TOPICS, topics)], true);
    await this.disk.close();
    await rename(restoringPath(path), statePath(path));
    await syncFolder(path);
  }

  async close(): Promise<void> {
    await this.disk.close();
    await this.folder.close();
  }
}
