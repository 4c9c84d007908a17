import { stat } from 'node:fs/promises';
import { count } from '../base/count-text.js';
import { Fault, UsageError } from '../base/errors.js';
import { sum } from '../base/sum.js';
import { Calendar } from '../events/calendar.js';
import { UNDATED } from '../events/event.js';
import { quote } from '../events/refusal.js';
import { parseIsoTime } from '../events/time.js';
import type { Books } from '../ingest/files/books.js';
import { Rejections } from '../ingest/files/rejections.js';
import { FileRun, type Folded } from '../runtime/files/file-run.js';
import type { FileOptions } from '../runtime/files/file-settings.js';
import type { SourceRow } from '../runtime/files/parcel.js';
import type { InputFlags } from './input-options.js';

export interface FoldFlags extends InputFlags {
  asOf?: string;
}

export interface FoldOptions extends FileOptions {
  onRejected?(row: SourceRow, reason: string): void;
  books?: Books;
}

export function dayFrom(
  date: string | undefined,
  calendar: Calendar,
  flag = '--as-of',
): number | undefined {
  if (date === undefined) return undefined;
  const time = parseIsoTime(date, calendar);
  if (time === undefined || time === UNDATED)
    throw new UsageError(`${flag}: ${quote(date)} is not a date such as 2024-03-31.`);
  return calendar.dayOf(time);
}

/** A folder, a pipe or a file that cannot be read counts as large. */
async function sizeOf(file: string): Promise<number> {
  const found = await stat(file).catch(() => undefined);
  return found?.isFile() ? found.size : Number.POSITIVE_INFINITY;
}

/** Folds the files named on the command line, says how that went, and lets `use` have the run. */
export async function withFiles<Result>(
  files: readonly string[],
  flags: FoldFlags,
  { onRejected, books, ...options }: FoldOptions,
  use: (run: FileRun, folded: Folded, rejections: Rejections) => Promise<Result>,
): Promise<Result> {
  const { config } = options;
  const rejections = new Rejections();
  const lastDay = dayFrom(flags.asOf ?? config.asOf, new Calendar(config.timeZone));
  const inputBytes = sum(await Promise.all(files.map(sizeOf)));
  const run = new FileRun({ ...options, inputBytes }, lastDay, (row, reason) => {
    rejections.add(row.file, row.line, reason, row.rows);
    onRejected?.(row, reason);
  });
  try {
    // The readers are a third of all modules, and load while the threads start.
    const { readInputFiles } = await import('./input-files.js');
    const input = readInputFiles(files, flags, config, { books });
    for await (const rows of input) await run.add(rows);
    const folded = await run.finish();
    const { counts } = run;
    console.error(
      Object.entries(counts)
        .map(([name, rows]) => `${count(rows)} ${name}`)
        .join(', '),
    );
    rejections.report(counts.read, config.files.maxRejectedShare);
    if (counts.accepted + counts.filtered > 0) run.attributes.refuseUnknown();
    if (counts.accepted === 0 || (folded.customers === 0 && run.hasProducts)) {
      const hint =
        counts.filtered > 0
          ? 'Check --as-of, events.filter and any column of statuses.'
          : 'Check the file, and --columns.';
      throw new Fault(`No row with a customer was accepted. ${hint}`);
    }
    return await use(run, folded, rejections);
  } finally {
    await run.workers.close();
  }
}
