import { hash } from 'node:crypto';
import { createRequire } from 'node:module';
import { counted } from '../../base/count-text.js';
import { UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import { BackupFile } from '../../runtime/backup/backup-file.js';
import { LaterErasures } from '../../runtime/backup/erasures.js';
import type { Header } from '../../runtime/backup/parts.js';
import { type RestoreTarget, restore } from '../../runtime/backup/restore.js';
import type { KafkaRestore } from '../../runtime/kafka/backup/kafka-restore.js';
import type { OffsetChoice } from '../../runtime/kafka/backup/read-topics.js';
import { contentsText, isOnKafka, unreadText } from '../backups.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { ProgressLine } from '../progress-line.js';

interface RestoreFlags extends ConfigFlags {
  erasures?: string;
  partitions?: number;
  offsets?: OffsetChoice;
  check?: boolean;
}

interface Opened {
  target: RestoreTarget;
  /** Completes "Restored … into". */
  place: string;
  notes: string[];
}

/** Says where each topic will be read from. */
function* readingNotes({ topics, resumed }: KafkaRestore, header: Header): Iterable<string> {
  const read = [topics.input, ...topics.sourcePartitions.keys()];
  for (const topic of read) {
    const isResumed = resumed.some((each) => each.topic === topic);
    yield `${topic} will be read from ${isResumed ? 'where the backup stood' : 'its start'}.`;
  }
  const old = header.topics.find(({ isInput }) => isInput)?.topic;
  if (old !== undefined && !read.includes(old) && header.runtime === 'kafka')
    yield `The old input ${old} will not be read, so its events since the backup are left out. To read on in it, restore with kafka.inputTopic: ${old}.`;
}

async function openTarget(
  config: Config,
  files: BackupFile[],
  flags: RestoreFlags,
): Promise<Opened> {
  const [{ header }] = files;
  const { partitions, offsets } = flags;
  if (!isOnKafka(config, flags)) {
    if (partitions !== undefined || offsets !== undefined)
      throw new UsageError('--partitions and --offsets are for Kafka: pass --brokers too.');
    const { FolderRestore } = await import('../../runtime/embedded/folder-restore.js');
    const notes = header.unread > 0 ? [unreadText(header)] : [];
    return { target: await FolderRestore.open(config.data, header), place: config.data, notes };
  }
  const { KafkaRestore } = await import('../../runtime/kafka/backup/kafka-restore.js');
  const { version } = createRequire(import.meta.url)('../../../package.json');
  const id = hash('sha256', [version, ...files.map(({ digest }) => digest)].join());
  const target = await KafkaRestore.open(config, header, {
    id,
    partitions,
    offsets,
    warn: console.error,
  });
  const place = `${counted(target.partitions, 'partition')} under the prefix ${config.kafka.prefix}`;
  return { target, place, notes: [...readingNotes(target, header)] };
}

export async function restoreBackup(file: string, flags: RestoreFlags): Promise<void> {
  const config = await configFrom(flags);
  const progress = new ProgressLine();
  const check = (path: string): Promise<BackupFile> =>
    BackupFile.check(path, (share) => progress.show(`Checking ${path}`, share)).finally(() =>
      progress.clear(),
    );
  const backup = await check(file);
  const list = flags.erasures === undefined ? undefined : await check(flags.erasures);
  if (flags.check) {
    console.log(`${file} is whole. It holds ${contentsText(backup.header)}.`);
    return;
  }
  if (backup.header.hasOnlyErasures)
    throw new UsageError(
      `${file} is only a list of erasures. Name a backup, and pass the list as --erasures.`,
    );
  const later = list ? await LaterErasures.between(backup, list) : new LaterErasures();
  const { target, place, notes } = await openTarget(
    config,
    list ? [backup, list] : [backup],
    flags,
  );
  const onShare = (share: number): void => progress.show('Restoring', share);
  const { customers, erasedCustomers } = await restore(
    backup,
    later,
    target,
    toSettings(config),
    onShare,
  ).finally(() => {
    progress.clear();
    return target.close();
  });
  console.log(`Restored ${contentsText({ ...backup.header, customers })} into ${place}.`);
  console.log(
    list
      ? `Left out ${counted(erasedCustomers, 'customer')} erased since.`
      : 'Erasures made since then are not in it. To keep them, restore with --erasures.',
  );
  for (const note of notes) console.log(note);
}
