import { stringify } from 'yaml';
import { Calendar, formatDay } from '../../events/calendar.js';
import { Rates } from '../../events/rates.js';
import { printable } from '../../events/refusal.js';
import { Books } from '../../ingest/files/books.js';
import { countInput } from '../../ingest/files/input-counts.js';
import { MonthlyTakings } from '../../ingest/files/monthly-takings.js';
import type { Understood } from '../../ingest/files/reading.js';
import { formatBooks } from '../books-text.js';
import { withFlags } from '../file-flags.js';
import { type ConfigFlags, configFrom } from '../flags.js';
import { readInputFiles } from '../input-files.js';
import type { InputFlags } from '../input-options.js';

/** The value on which all the files agree, if there is one. A config applies to every file. */
function agreed<Value>(values: (Value | undefined)[]): Value | undefined {
  const given = values.filter((value) => value !== undefined);
  return new Set(given.map((value) => JSON.stringify(value))).size === 1 ? given[0] : undefined;
}

/** Reads the files as `segment` would, and prints a config with the findings as comments. */
export async function inspect(files: string[], flags: ConfigFlags & InputFlags): Promise<void> {
  const config = await configFrom(flags);
  const calendar = new Calendar(config.timeZone);
  const found: Understood[] = [];
  const comment = (line: string): void => console.log(`# ${printable(line)}`);
  const takings = new MonthlyTakings(calendar);
  const books = new Books(Rates.of(config.currency), takings);
  const options = { books, onUnderstood: (more: Understood) => found.push(more), print: comment };
  const { read, summary, rejections, span } = await countInput(
    readInputFiles(files, flags, config, options),
  );
  const days = span?.map((time) => formatDay(calendar.dayOf(time)));
  comment(summary + (days ? `; from ${days.join(' to ')}` : ''));

  if (!books.isEmpty) formatBooks(books.totals()).forEach(comment);
  const season = takings.lastYear();
  if (season) {
    comment(
      "Last year's takings by month, January first. If that is a season and not growth, add:",
    );
    comment(`forecast: { season: [${season.join(', ')}] }`);
  }

  const given = withFlags(flags, config);
  const {
    attributes,
    types,
    statuses,
    delimiter,
    encoding,
    currency,
    roundedIds,
    maxRejectedShare,
  } = given;
  const customerTables = found.flatMap((understood) => understood.customerTables ?? []);
  const settings = {
    columns: {
      ...agreed(found.map(({ columns }) => columns)),
      ...given.columns,
    },
    customerTables: customerTables.length > 0 ? customerTables : undefined,
    attributes: attributes.length > 0 ? attributes : undefined,
    types: Object.keys(types).length > 0 ? types : undefined,
    statuses: Object.keys(statuses).length > 0 ? statuses : undefined,
    dateOrder: given.dateOrder ?? agreed(found.map(({ dateOrder }) => dateOrder)),
    decimal: given.decimal ?? agreed(found.map(({ decimal }) => decimal)),
    delimiter,
    encoding,
    currency,
    roundedIds,
    maxRejectedShare,
  };
  const yaml = stringify({ timeZone: config.timeZone, files: settings });
  console.log(yaml.trimEnd().split('\n').map(printable).join('\n'));
  rejections.report(read, maxRejectedShare, comment);
}
