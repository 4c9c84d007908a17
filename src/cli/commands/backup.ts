import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { Fault, Unavailable } from '../../base/errors.js';
import { toSettings } from '../../config/to-settings.js';
import { printable } from '../../events/refusal.js';
import { readFrames, toFrames } from '../../runtime/backup/frames.js';
import { type Header, unpack } from '../../runtime/backup/parts.js';
import { contentsText, isOnKafka, unreadText } from '../backups.js';
import { clientOf } from '../destination.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { ProgressLine } from '../progress-line.js';
import { writeWhole } from '../write-whole.js';

/** The file holds personal data. */
const OWNER_ONLY = 0o600;
const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

interface BackupFlags extends ConfigFlags {
  url?: string;
  erasuresOnly?: boolean;
}

async function bytesOf(
  file: string,
  isPipe: boolean,
  flags: BackupFlags,
): Promise<AsyncIterable<Buffer>> {
  const options = { hasOnlyErasures: flags.erasuresOnly === true };
  if (flags.url !== undefined) return clientOf(flags.url).backup(options.hasOnlyErasures);
  const config = await configFrom(flags);
  if (!isOnKafka(config, flags)) {
    const { backUpFolder } = await import('../../runtime/embedded/folder-backup.js');
    return toFrames(backUpFolder(config.data, options));
  }
  const { backUpKafka } = await import('../../runtime/kafka/backup/kafka-backup.js');
  const workPath = resolve(`${isPipe ? 'shoal-backup' : file}.${process.pid}.work`);
  return toFrames(
    backUpKafka({ config, settings: toSettings(config), workPath, running: undefined }, options),
  );
}

export async function backup(file: string, flags: BackupFlags): Promise<void> {
  const progress = new ProgressLine();
  let header: Header | undefined;
  let bytes = 0;
  let isInterrupted = false;
  // The first signal lets the temporary files be deleted. A second one ends the process at once.
  const interrupt = (): void => {
    isInterrupted = true;
  };
  /** The file is checked as it is written, so a backup that reports success can be restored. */
  async function* checked(all: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const frame of readFrames(all, 'The backup')) {
      if (isInterrupted) throw new Fault(`The backup was interrupted. ${file} has not changed.`);
      const part =
        frame.kind === 'header' || frame.kind === 'progress' ? await unpack(frame) : undefined;
      if (part?.kind === 'header') header = part.body;
      if (part?.kind === 'progress') progress.show(printable(part.body.stage), part.body.share);
      bytes = frame.end;
      yield* frame.pieces;
    }
  }
  const isPipe = (await stat(file).catch(() => undefined))?.isFile() === false;
  const source = await bytesOf(file, isPipe, flags);
  for (const name of SIGNALS) process.once(name, interrupt);
  try {
    await writeWhole(checked(source), file, {
      mode: OWNER_ONLY,
      advice: 'Check its folder and the free space.',
    });
  } catch (error) {
    if (error instanceof Fault && error.message.includes('in use by another Shoal'))
      throw new Fault('That data folder is in use. Back up a running service with --url.');
    throw error instanceof Unavailable ? new Fault(`${error.message}.`) : error;
  } finally {
    for (const name of SIGNALS) process.off(name, interrupt);
    progress.clear();
  }
  if (!header) return;
  // The backup itself may be going to the standard output.
  const print = isPipe ? console.error : console.log;
  print(`Wrote ${contentsText(header)} to ${file} (${(bytes / 1e6).toFixed(1)} MB).`);
  if (header.unread > 0) console.error(unreadText(header));
}
