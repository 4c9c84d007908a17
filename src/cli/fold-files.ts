import { Fault, UsageError } from '../base/errors.js';
import { BatchFold } from '../batch/batch-fold.js';
import { SpillFile } from '../batch/spill-file.js';
import type { Config } from '../config/schema.js';
import { UNDATED } from '../events/event.js';
import { quote, Refusal } from '../events/refusal.js';
import { parseIsoTime } from '../events/time.js';
import { rowsOf } from '../import/row-batch.js';
import type { Settings } from '../models/definitions/settings.js';
import type { RowCounts } from '../output/results-folder.js';
import { readInputFiles } from './input-files.js';
import type { InputFlags } from './input-options.js';
import { Rejections } from './rejections.js';
import { count } from './table.js';

export interface FoldFlags extends InputFlags {
  asOf?: string;
}

export interface Folded {
  fold: BatchFold;
  /** The day that recency counts to. */
  today: number;
  counts: RowCounts;
  rejections: Rejections;
}

function dayFrom(asOf: string | undefined, { calendar }: Settings): number | undefined {
  if (asOf === undefined) return undefined;
  const time = parseIsoTime(asOf, calendar);
  if (time === undefined || time === UNDATED)
    throw new UsageError(`--as-of: ${quote(asOf)} is not a date such as 2024-03-31.`);
  return calendar.dayOf(time);
}

/** Reads the files named on the command line into the engine's fold, and says how that went. */
export async function foldFiles(
  files: readonly string[],
  flags: FoldFlags,
  config: Config,
  settings: Settings,
  onRejected?: (file: string, line: number, reason: string, text: string) => void,
): Promise<Folded> {
  const fold = new BatchFold(
    settings,
    dayFrom(flags.asOf ?? config.asOf, settings),
    new SpillFile(),
  );
  const counts: RowCounts = { read: 0, accepted: 0, anonymous: 0, filtered: 0, rejected: 0 };
  const rejections = new Rejections();
  const wallTime = Date.now();
  for await (const batch of readInputFiles(files, flags, config)) {
    const { file } = batch;
    for (const { line, text, event } of rowsOf(batch)) {
      const outcome = event instanceof Refusal ? event : fold.add(event, wallTime);
      counts.read++;
      counts[outcome instanceof Refusal ? 'rejected' : outcome]++;
      if (!(outcome instanceof Refusal)) continue;
      rejections.add(file, line, outcome.reason);
      onRejected?.(file, line, outcome.reason, text);
    }
  }
  console.error(
    Object.entries(counts)
      .map(([name, rows]) => `${count(rows)} ${name}`)
      .join(', '),
  );
  rejections.report(counts.read, config.files.maxRejectedShare);
  if (counts.accepted === 0) {
    const hint =
      counts.filtered > 0 ? 'Check --as-of and events.filter.' : 'Check the file, and --columns.';
    throw new Fault(`No row with a customer was accepted. ${hint}`);
  }
  // A customer table alone has no dates.
  return { fold, today: fold.asOf ?? settings.calendar.dayOf(wallTime), counts, rejections };
}
