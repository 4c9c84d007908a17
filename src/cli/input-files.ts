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
import { type ColumnChoices, parseColumnChoices } from '../ingest/files/layout/roles.js';
import type { Part } from '../ingest/files/part.js';
import { openSource } from '../ingest/files/read-events.js';
import { Input } from '../ingest/files/read-parts.js';
import type { Reading, Understood } from '../ingest/files/reading.js';
import { countRows, type RowBatch } from '../ingest/files/row-batch.js';
import { Sources } from '../ingest/files/sources.js';
import type { InputFlags } from './input-options.js';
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
  /** Called before the first row, if no file can hold a view, a favorite or a cart. */
  onNoBrowsing?(): void;
  /** Receives the notes and warnings about the files, which otherwise go to stderr. */
  print?(line: string): void;
  /** Accumulates the money totals of the rows that are yielded. */
  books?: Books;
  /** A dry run over all the rows. If it throws, no row is yielded. */
  rehearse?(input: InputRows): Promise<void>;
}

/** An opened file keeps its first rows in memory, so only this many are cached between passes. */
const KEPT_OPEN = 16;

/** The flag wins over the config, role by role. */
export function choicesOf(flag: string | undefined, configured: ColumnChoices): ColumnChoices {
  const flagged = parseColumnChoices(flag);
  const { price, amount, orderTotal, ...rest } = configured;
  // These three are one choice: where the money comes from.
  const hasMoney = [flagged.price, flagged.amount, flagged.orderTotal].some(
    (c) => c && c !== 'none',
  );
  return { ...(hasMoney ? rest : configured), ...flagged };
}

/** The rows of the files named on the command line, with a progress bar on a terminal. */
export async function* readInputFiles(
  files: readonly string[],
  flags: InputFlags,
  config: Config,
  options: InputOptions = {},
): InputRows {
  const choices = choicesOf(flags.columns, config.files.columns);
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
  try {
    for (const file of files) await sources.add(file);
    progress.total = sources.all.reduce((sum, { size }) => sum + size, 0);
    const reading: Reading = {
      calendar,
      choices,
      areChoicesShared: sources.all.length > 1 || flags.columns === undefined,
      attributes: options.attributes ?? config.files.attributes,
      customerTables: [...config.files.customerTables, ...(flags.customerTable ?? [])],
      dateOrder: flags.dateOrder ?? config.files.dateOrder,
      decimal: flags.decimal ?? config.files.decimal,
      delimiter: flags.delimiter ?? config.files.delimiter,
      encoding: flags.encoding ?? config.files.encoding,
      types: config.files.types,
      statuses: config.files.statuses,
      isPassedOn: options.isPassedOn ?? false,
      maxExpansion: config.files.maxExpansion,
      currencies: new Currencies(
        flags.currency ?? config.files.currency,
        Rates.of(config.currency),
        options.isPassedOn ?? false,
      ),
      onProgress: (bytes) => {
        progress.within = bytes;
      },
      onUnderstood: (understood) => options.onUnderstood?.(understood),
      say,
    };
    const opened = new Map<Source, Part[]>();
    async function* parts(): AsyncIterable<Part> {
      Object.assign(progress, { before: 0, within: 0 });
      for (const source of sources.all) {
        const found =
          opened.get(source) ??
          (await openSource(source, sources, reading).catch((error) => {
            // One empty file among many, such as a day with no sales, is only a warning.
            if (!(error instanceof EmptyTable) || sources.all.length === 1) throw error;
            say(`warning: ${error.message}`);
            return [];
          }));
        if (opened.size < KEPT_OPEN) opened.set(source, found);
        yield* found;
        progress.before += source.size;
      }
    }
    const input = await Input.open(parts, reading);
    if (!input.mayBrowse) options.onNoBrowsing?.();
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
  } finally {
    bar.stop();
    sources.close();
  }
}
