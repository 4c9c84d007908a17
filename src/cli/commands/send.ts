import { count } from '../../base/count-text.js';
import { importOrigin } from '../../events/origin.js';
import { Rates } from '../../events/rates.js';
import { Books } from '../../ingest/files/books.js';
import { countInput } from '../../ingest/files/input-counts.js';
import type { InputRows } from '../../ingest/files/read-files.js';
import { ZonelessCalendar } from '../../ingest/files/zoneless-times.js';
import { importName } from '../../runtime/imports/import-name.js';
import { sendRows } from '../../runtime/imports/send-rows.js';
import { formatBooks } from '../books-text.js';
import { destinationOf } from '../destination.js';
import { type ConfigFlags, settingsFrom } from '../flags.js';
import { describeImport } from '../import-text.js';
import { readInputFiles } from '../input-files.js';
import type { InputFlags } from '../input-options.js';

const ON_PARTS =
  'Where an earlier run sent part of an order, its lines stay if they are of other items or days. Otherwise these replace them. With --replace, these are the whole order.';

interface SendFlags extends ConfigFlags, InputFlags {
  url?: string;
  rate?: number;
  history?: boolean;
  import?: string;
  replace?: boolean;
}

export async function send(files: string[], flags: SendFlags): Promise<void> {
  const startedAt = Date.now();
  const name = importName(flags.import, files[0], startedAt);
  const origin = importOrigin(name, startedAt);
  const { config, given } = await settingsFrom(flags);
  const calendar = given.has('timeZone') ? undefined : new ZonelessCalendar();
  const destination = await destinationOf(flags.url, config);

  // What is sent may cause entries into audiences, which cannot be taken back.
  const rehearse = async (input: InputRows): Promise<void> => {
    const found = await countInput(input);
    console.error(found.summary);
    if (!found.rejections.areTooMany(found.read, config.files.maxRejectedShare)) return;
    console.error('Nothing is sent.');
    found.rejections.report(found.read, config.files.maxRejectedShare);
  };

  const books = new Books(Rates.of(config.currency));
  const input = readInputFiles(files, flags, config, {
    rehearse,
    calendar,
    isPassedOn: true,
    books,
  });
  const { read, leftOut, saleRows, rejections, hasEvents, hasParts } = await sendRows(input, {
    origin,
    startedAt,
    isHistory: flags.history,
    replaces: flags.replace,
    rate: flags.rate,
    encode: await destination.eventEncoder(),
    send: destination.send,
  });
  console.log(
    `${count(read)} read, ${count(read - leftOut - rejections.count)} sent, ${leftOut > 0 ? `${count(leftOut)} left out, ` : ''}${count(rejections.count)} rejected`,
  );
  if (saleRows > 0)
    console.error(
      (await describeImport(name, destination.watchImport(origin), saleRows)).join('\n'),
    );
  if (hasParts) console.error(ON_PARTS);
  if (!books.isEmpty) console.error(formatBooks(books.totals()).join('\n'));
  if (hasEvents && flags.history)
    console.error('Labels follow in a moment: GET /segments says "loading": false once they have.');
  rejections.report(read, config.files.maxRejectedShare);
}
