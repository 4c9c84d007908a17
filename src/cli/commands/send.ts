import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { UsageError } from '../../base/errors.js';
import { type Event, isSaleType, keyOf } from '../../events/event.js';
import { toWireEvent } from '../../events/json-event.js';
import { importOrigin } from '../../events/origin.js';
import { Rates } from '../../events/rates.js';
import { Refusal } from '../../events/refusal.js';
import { Books } from '../../ingest/files/books.js';
import { countRows, rowsOf } from '../../ingest/files/row-batch.js';
import { toWireTime, ZonelessCalendar } from '../../ingest/files/zoneless-times.js';
import { formatBooks } from '../books-text.js';
import { destinationOf, type Outgoing } from '../destination.js';
import { type ConfigFlags, settingsFrom } from '../flags.js';
import { describeImport } from '../import-text.js';
import { countInput } from '../input-counts.js';
import { type InputRows, readInputFiles } from '../input-files.js';
import type { InputFlags } from '../input-options.js';
import { Rejections } from '../rejections.js';
import { count } from '../table.js';

const BATCH_EVENTS = 4_000;
/** With `--rate`, batches are small enough to go out this many times a second. */
const BATCHES_PER_SECOND = 20;

const ON_PARTS =
  'Where an earlier run sent part of an order, its lines stay if they are of other items or days. Otherwise these replace them. With --replace, these are the whole order.';

interface SendFlags extends ConfigFlags, InputFlags {
  url?: string;
  rate?: number;
  history?: boolean;
  import?: string;
  replace?: boolean;
}

const MOST_NAME_LENGTH = 100;

/** By default such as `sales.csv-20240301-101500-123`, which a shell takes as one word. */
function importName(given: string | undefined, [file]: string[], startedAt: number): string {
  if (given !== undefined && (given.trim() === '' || given.length > MOST_NAME_LENGTH))
    throw new UsageError(`--import: a name has 1 to ${MOST_NAME_LENGTH} characters.`);
  const stem =
    basename(file)
      .replace(/[^\w.]+/g, '-')
      .replace(/^-/, '')
      .slice(0, 40) || 'import';
  const time = new Date(startedAt).toISOString().replace(/[-:Z]/g, '').replace(/[T.]/g, '-');
  return given ?? `${stem}-${time}`;
}

export async function send(files: string[], flags: SendFlags): Promise<void> {
  const { rate = Number.POSITIVE_INFINITY } = flags;
  const startedAt = Date.now();
  const name = importName(flags.import, files, startedAt);
  const origin = importOrigin(name, startedAt);
  const { config, given } = await settingsFrom(flags);
  const calendar = given.has('timeZone') ? undefined : new ZonelessCalendar();
  const destination = await destinationOf(flags.url, config);
  const encode = await destination.eventEncoder();
  const batchSize = Math.min(BATCH_EVENTS, Math.ceil(rate / BATCHES_PER_SECOND));
  const rejections = new Rejections();
  let batch: (Outgoing & { file: string; line: number; rows: number; isSale: boolean })[] = [];
  /** The rows of sales that the destination has taken. */
  let saleRows = 0;
  let inFlight: Promise<void> = Promise.resolve();
  let dueAt = 0;

  /** One batch travels while the next is read. */
  const flush = async (): Promise<void> => {
    const sending = batch;
    batch = [];
    await inFlight;
    if (sending.length === 0) return;
    if (dueAt > performance.now()) await sleep(dueAt - performance.now());
    dueAt = Math.max(dueAt, performance.now() - 10) + (1000 * sending.length) / rate;
    inFlight = destination.send(sending).then((rejected) => {
      const refused = new Set(rejected.map(({ index }) => index));
      for (const [index, { isSale, rows }] of sending.entries())
        if (isSale && !refused.has(index)) saleRows += rows;
      for (const { index, reason } of rejected)
        rejections.add(sending[index].file, sending[index].line, reason, sending[index].rows);
    });
    // Its failure is met at the next flush.
    inFlight.catch(() => undefined);
  };

  // What is sent may cause entries into audiences, which cannot be taken back.
  const rehearse = async (input: InputRows): Promise<void> => {
    const found = await countInput(input);
    console.error(found.summary);
    if (!found.rejections.areTooMany(found.read, config.files.maxRejectedShare)) return;
    console.error('Nothing is sent.');
    found.rejections.report(found.read, config.files.maxRejectedShare);
  };

  const add = (event: Event, file: string, line: number, rows: number): void => {
    const isSale = isSaleType(event.type);
    if (isSale) Object.assign(event, { origin, replaces: flags.replace });
    if (event.order && flags.replace)
      Object.assign(event.order, { updatedAt: startedAt, exportedAt: startedAt });
    const wire = toWireEvent(event);
    wire.time = toWireTime(event.time);
    if (event.order) wire.updatedAt = toWireTime(event.order.updatedAt);
    batch.push({
      key: event.customerId ?? keyOf(event) ?? null,
      value: encode(wire),
      file,
      line,
      rows,
      isSale,
    });
  };

  /** The last event of a history says so, once all before it are safe. So each waits for the next. */
  let last: Parameters<typeof add> | undefined;
  const books = new Books(Rates.of(config.currency));
  let [read, leftOut, hasParts] = [0, 0, false];
  for await (const rows of readInputFiles(files, flags, config, {
    rehearse,
    calendar,
    isPassedOn: true,
    books,
  })) {
    const { file } = rows;
    read += countRows(rows);
    leftOut += rows.leftOut;
    for (const { line, event, rows: own } of rowsOf(rows)) {
      if (event instanceof Refusal) {
        rejections.add(file, line, event.reason);
        continue;
      }
      hasParts ||= event.order?.isPartial === true;
      if (flags.history) Object.assign(event, { historic: true, endsHistory: undefined });
      if (last) add(...last);
      last = [event, file, line, own];
      if (batch.length >= batchSize) await flush();
    }
  }
  if (last && flags.history) {
    await flush();
    last[0].endsHistory = true;
  }
  if (last) add(...last);
  await flush();
  await inFlight;
  console.log(
    `${count(read)} read, ${count(read - leftOut - rejections.count)} sent, ${leftOut > 0 ? `${count(leftOut)} left out, ` : ''}${count(rejections.count)} rejected`,
  );
  if (saleRows > 0)
    console.error(
      (await describeImport(name, destination.watchImport(origin), saleRows)).join('\n'),
    );
  if (hasParts) console.error(ON_PARTS);
  if (!books.isEmpty) console.error(formatBooks(books.totals()).join('\n'));
  if (last && flags.history)
    console.error('Labels follow in a moment: GET /segments says "loading": false once they have.');
  rejections.report(read, config.files.maxRejectedShare);
}
