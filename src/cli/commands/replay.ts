import { basename } from 'node:path';
import { SingleBar } from 'cli-progress';
import { count } from '../../base/count-text.js';
import { Fault, UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { toSettings } from '../../config/to-settings.js';
import { isAnonymous, refuseAtOnce } from '../../engine/admission.js';
import { formatDay } from '../../events/calendar.js';
import { printable } from '../../events/refusal.js';
import { Books } from '../../ingest/files/books.js';
import { Rejections } from '../../ingest/files/rejections.js';
import { countRows } from '../../ingest/files/row-batch.js';
import type { Settings } from '../../models/definitions/settings.js';
import { replayedAudiences, summariseReplay } from '../../report/replay/summarise-replay.js';
import { replayWriter } from '../../report/replay/write-replay.js';
import { DaysOfEvents } from '../../runtime/files/replay/days-of-events.js';
import { Replay } from '../../runtime/files/replay/replay.js';
import { SeenAttributes } from '../../runtime/files/seen-attributes.js';
import { warnOfMismatches } from '../analyse-files.js';
import { formatBooks } from '../books-text.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { dayFrom, type FoldFlags } from '../fold-files.js';
import { readInputFiles } from '../input-files.js';
import { formatReplay } from '../replay-text.js';

interface ReplayFlags extends ConfigFlags, FoldFlags {
  out: string;
  from?: string;
}

async function readDays(
  files: string[],
  flags: ReplayFlags,
  config: Config,
  settings: Settings,
): Promise<DaysOfEvents> {
  const { calendar } = settings;
  const lastDay = dayFrom(flags.asOf ?? config.asOf, calendar) ?? Number.POSITIVE_INFINITY;
  const days = new DaysOfEvents(settings);
  const rejections = new Rejections();
  const counts = { read: 0, replayed: 0, anonymous: 0, filtered: 0 };
  const attributes = new SeenAttributes(settings);
  const now = Date.now();
  const books = new Books(settings.rates);
  for await (const batch of readInputFiles(files, flags, config, { books })) {
    const { file, events, lines, refused } = batch;
    counts.read += countRows(batch);
    counts.filtered += batch.leftOut;
    for (const { line, refusal } of refused) rejections.add(file, line, refusal.reason);
    for (let event = 0; event < events.count; event++) {
      const time = events.times[event];
      const rows = events.rows[event];
      if (events.attributes.size > 0) attributes.add(events, event);
      const refusal = refuseAtOnce(events, event, settings.rates, now);
      if (calendar.dayOf(time) > lastDay) counts.filtered += rows;
      else if (refusal) rejections.add(file, lines[event], refusal.reason, rows);
      else if (isAnonymous(events, event)) counts.anonymous += rows;
      else {
        counts.replayed += rows;
        days.add(events, event);
      }
    }
  }
  const all = Object.entries({ ...counts, rejected: rejections.count });
  console.error(all.map(([name, rows]) => `${count(rows)} ${name}`).join(', '));
  if (!books.isEmpty) console.error(formatBooks(books.totals()).join('\n'));
  rejections.report(counts.read, config.files.maxRejectedShare);
  if (counts.replayed > 0) attributes.refuseUnknown();
  return days;
}

export async function replay(files: string[], flags: ReplayFlags): Promise<void> {
  const config = await configFrom(flags);
  const settings = toSettings(config);
  const from = dayFrom(flags.from, settings.calendar, '--from');
  const events = await readDays(files, flags, config, settings);
  if (!events.span) {
    throw new Fault(
      'No row has both a customer and a date, so there are no days to replay. Check the file, --columns and --as-of.',
    );
  }
  const { first, last } = events.span;
  if (from !== undefined && from > last)
    throw new UsageError(`--from: the last event is on ${formatDay(last)}.`);
  const write = replayWriter(flags.out);

  const run = new Replay(config, settings);
  const bar = new SingleBar({ format: '{bar} {percentage}%  {day}', clearOnComplete: true });
  bar.start(last - first + 1, 0, { day: formatDay(first) });
  try {
    for await (const day of run.run(events, first, last)) bar.increment({ day: formatDay(day) });
  } finally {
    bar.stop();
    await run.close();
  }
  const [refusal] = run.refusals;
  if (refusal)
    console.error(printable(`${count(run.refusals.length)} refused, such as: ${refusal.reason}`));

  const summary = summariseReplay(run.counts, from === undefined ? undefined : formatDay(from));
  // Built-in segmentations for data that the files do not have are not missed.
  const waiting = settings.segmentations
    .filter(({ name, needs }) => !needs && !Object.hasOwn(summary.segmentations, name))
    .map(({ name }) => ({ model: name, shortfall: run.shortfalls.get(name) ?? 'a second day' }));
  const audiences = replayedAudiences(run.counts, await run.audiences());
  warnOfMismatches(run.partition.audiences.mismatches);
  const data = { files: files.map((file) => basename(file)), ...summary, audiences, waiting };
  write(data);
  console.error(`The results are in ${flags.out}. Open replay.html there to see them.\n`);
  console.log(formatReplay(data));
}
