import { SingleBar } from 'cli-progress';
import type { Config } from '../config/schema.js';
import { Calendar } from '../events/calendar.js';
import { Rates } from '../events/rates.js';
import { printable } from '../events/refusal.js';
import { Books } from '../ingest/files/books.js';
import { Currencies } from '../ingest/files/currencies.js';
import type { Source } from '../ingest/files/formats/file-bytes.js';
import { LateDates } from '../ingest/files/late-dates.js';
import { EmptyTable } from '../ingest/files/layout/layout.js';
import type { Part } from '../ingest/files/part.js';
import { Question } from '../ingest/files/question.js';
import { openSource } from '../ingest/files/read-events.js';
import { Input, type Parts } from '../ingest/files/read-parts.js';
import type { Reading, Understood } from '../ingest/files/reading.js';
import { countRows, type RowBatch } from '../ingest/files/row-batch.js';
import { Sources } from '../ingest/files/sources.js';
import { type FileSettings, withFlags } from './file-flags.js';
import type { InputFlags } from './input-options.js';
import { allQuestions } from './open-questions.js';
import { count } from './table.js';

export type InputRows = AsyncIterable<RowBatch>;

export interface InputOptions {
  /** Further columns of a sales file, to keep in `event.attributes` under these names. */
  attributes?: readonly string[];
  /** In place of the config's `timeZone`. */
  calendar?: Calendar;
  /** The events go on to a service, so each has an id and keeps its currency. */
  isPassedOn?: boolean;
  onUnderstood?(understood: Understood): void;
  /** Receives the notes and warnings about the files, which otherwise go to stderr. */
  print?(line: string): void;
  /** Accumulates the money totals of the rows that are yielded. */
  books?: Books;
  /** A dry run over all the rows. If it throws, no row is yielded. */
  rehearse?(input: InputRows): Promise<void>;
}

/** An opened file keeps its first rows in memory, so only this many are cached between passes. */
const KEPT_OPEN = 16;

type Callbacks = Pick<Reading, 'say' | 'onProgress' | 'onUnderstood'>;

const SILENT: Callbacks = { say() {}, onProgress() {}, onUnderstood() {} };

/** The parts of all the files, in the same order each time. `onNext` hears how many bytes come before each file. */
function partsOf(sources: Sources, reading: Reading, onNext?: (before: number) => void): Parts {
  const opened = new Map<Source, Part[]>();
  return async function* () {
    let before = 0;
    for (const source of sources.all) {
      onNext?.(before);
      const found =
        opened.get(source) ??
        (await openSource(source, sources, reading).catch((error) => {
          // One empty file among many, such as a day with no sales, is only a warning.
          if (!(error instanceof EmptyTable) || sources.all.length === 1) throw error;
          reading.say(`warning: ${error.message}`);
          return [];
        }));
      if (opened.size < KEPT_OPEN) opened.set(source, found);
      yield* found;
      before += source.size;
    }
  };
}

/** The rows of the files named on the command line, with a progress bar on a terminal. */
export async function* readInputFiles(
  files: readonly string[],
  flags: InputFlags,
  config: Config,
  options: InputOptions = {},
): InputRows {
  const settings = withFlags(flags, config);
  const { isPassedOn = false } = options;
  const calendar = options.calendar ?? new Calendar(config.timeZone);
  const bar = new SingleBar({
    format: '{bar} {percentage}%  {rows} rows',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    clearOnComplete: true,
    linewrap: true,
  });
  const progress = { total: 0, before: 0, within: 0, rows: 0 };
  // A file may be read several times, and each message is printed only once.
  const said = new Set<string>();
  const say = (message: string): void => {
    if (said.size === said.add(message).size) return;
    bar.stop();
    (options.print ?? console.error)(printable(message));
    bar.start(progress.total, progress.before, { rows: count(progress.rows) });
  };
  const sources = new Sources(say, config.files.maxExpansion);
  const readingOf = (
    { columns, currency, ...rest }: FileSettings,
    callbacks: Callbacks,
  ): Reading => ({
    ...rest,
    ...callbacks,
    calendar,
    choices: columns,
    areChoicesShared: sources.all.length > 1 || flags.columns === undefined,
    attributes: options.attributes ?? rest.attributes,
    isPassedOn,
    currencies: new Currencies(currency, Rates.of(config.currency), isPassedOn),
  });
  try {
    for (const file of files) await sources.add(file);
    progress.total = sources.all.reduce((sum, { size }) => sum + size, 0);
    const reading = readingOf(settings, {
      onProgress: (bytes) => {
        progress.within = bytes;
      },
      onUnderstood: (understood) => options.onUnderstood?.(understood),
      say,
    });
    const parts = partsOf(sources, reading, (before) =>
      Object.assign(progress, { before, within: 0 }),
    );
    const input = await Input.open(parts, reading);
    async function* readAll(books = new Books(undefined)): InputRows {
      progress.rows = 0;
      const lateDates = new LateDates(calendar);
      for await (const batch of input.read(books)) {
        lateDates.add(batch);
        progress.rows += countRows(batch);
        if (process.stderr.isTTY)
          bar.update(progress.before + progress.within, { rows: count(progress.rows) });
        yield batch;
      }
      const warning = (flags.asOf ?? config.asOf) === undefined ? lateDates.warning() : undefined;
      if (warning) say(warning);
      bar.stop();
    }
    await options.rehearse?.(readAll());
    yield* readAll(options.books);
  } catch (error) {
    if (!(error instanceof Question)) throw error;
    throw await allQuestions(error, settings, async (answered) => {
      for await (const part of partsOf(sources, readingOf(answered, SILENT))())
        for await (const _ of part.read());
    });
  } finally {
    bar.stop();
    sources.close();
  }
}
