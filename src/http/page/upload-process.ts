// Reads one uploaded file, with the reader of `shoal send`. It runs as a separate process, in the
// upload's folder, so that a huge or hostile file can neither delay events nor exhaust the
// service's memory.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { Fault, UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { Calendar, formatDay } from '../../events/calendar.js';
import { Rates } from '../../events/rates.js';
import { Books } from '../../ingest/files/books.js';
import { withAnswer } from '../../ingest/files/file-settings.js';
import { countInput, type InputCounts } from '../../ingest/files/input-counts.js';
import { OpenQuestions } from '../../ingest/files/open-questions.js';
import { type InputOptions, type InputRows, readFiles } from '../../ingest/files/read-files.js';
import type { TableTop } from '../../ingest/files/reading.js';
import type { Rejections } from '../../ingest/files/rejections.js';
import { ZonelessCalendar } from '../../ingest/files/zoneless-times.js';
import type { Corrections, FilePreview, Rejected, UploadLine } from '../../report/page-messages.js';
import { type Rejection, type SendPlan, sendRows } from '../../runtime/imports/send-rows.js';

const SHOWN = { tables: 8, rows: 5, columns: 200, letters: 200, notes: 100 };
const PROGRESS_MS = 100;

export interface UploadJob {
  folder: string;
  /** Its name in the folder. */
  file: string;
  config: Config;
  corrections: Corrections;
  /** If undefined, the file is only previewed. */
  load: Pick<SendPlan, 'origin' | 'startedAt'> | undefined;
}

/** The service answers `events` with their rejections. */
export type UploadMessage =
  | Exclude<UploadLine, { loaded: unknown }>
  | { events: string[] }
  | { sent: { read: number; saleRows: number; rejected: Rejected } };

const tell = (message: UploadMessage): unknown => process.send?.(message);
const nextMessage = async <Message>(): Promise<Message> => (await once(process, 'message'))[0];
const rejectedOf = ({ count, kinds }: Rejections): Rejected => ({ count, kinds });

let step: 'checking' | 'loading' = 'checking';
let toldAt = 0;

function read({ file, config, corrections }: UploadJob, options: InputOptions): InputRows {
  return readFiles([file], withAnswer(config.files, corrections), config, {
    ...options,
    isPassedOn: true,
    areColumnsOwn: corrections.columns !== undefined,
    onProgress(progress) {
      if (!progress || performance.now() < toldAt + PROGRESS_MS) return;
      toldAt = performance.now();
      tell({ progress: { step, ...progress } });
    },
  });
}

/** Counts the rows, and throws if so many are rejected that the file must have been misread. */
async function check(
  input: InputRows,
  { config }: UploadJob,
  onCounted?: (counts: InputCounts) => void,
): Promise<void> {
  const counts = await countInput(input);
  onCounted?.(counts);
  counts.rejections.report(counts.read, config.files.maxRejectedShare, () => undefined);
}

function shortened({ headers, rows, ...table }: TableTop): TableTop {
  const cut = (cells: string[]): string[] =>
    cells.slice(0, SHOWN.columns).map((cell) => cell.slice(0, SHOWN.letters));
  return { ...table, headers: cut(headers), rows: rows.slice(0, SHOWN.rows).map(cut) };
}

async function preview(job: UploadJob): Promise<FilePreview> {
  const { config } = job;
  const calendar = new Calendar(config.timeZone);
  const books = new Books(Rates.of(config.currency));
  const tables = new Map<string, TableTop>();
  const notes: string[] = [];
  const outcome: Pick<FilePreview, 'questions' | 'problem' | 'totals'> = { questions: [] };
  const input = read(job, {
    books,
    print: (line) => notes.push(line),
    onTable: (table) => tables.set(table.name, shortened(table)),
  });
  try {
    await check(input, job, ({ read: rows, span = [], rejections }) => {
      outcome.totals = {
        rows,
        days: span.map((time) => formatDay(calendar.dayOf(time))),
        currency: config.currency.base ?? books.currency ?? null,
        books: books.totals(),
        rejected: rejectedOf(rejections),
      };
    });
  } catch (error) {
    if (error instanceof OpenQuestions)
      outcome.questions = error.questions.map(({ message, answer }) => ({ message, answer }));
    else if (isAboutFile(error)) outcome.problem = error.message;
    else throw error;
  }
  const shown = [...tables.values()].slice(0, SHOWN.tables);
  return { ...outcome, tables: shown, notes: notes.slice(0, SHOWN.notes) };
}

async function load(job: UploadJob, plan: NonNullable<UploadJob['load']>): Promise<UploadMessage> {
  const input = read(job, {
    calendar: new ZonelessCalendar(),
    print: () => undefined,
    async rehearse(rows) {
      await check(rows, job);
      step = 'loading';
    },
  });
  const {
    read: rows,
    saleRows,
    rejections,
  } = await sendRows(input, {
    ...plan,
    isHistory: true,
    encode: (event) => JSON.stringify(event),
    send(events) {
      tell({ events: events.map(({ value }) => String(value)) });
      return nextMessage<Rejection[]>();
    },
  });
  return { sent: { read: rows, saleRows, rejected: rejectedOf(rejections) } };
}

const isAboutFile = (error: unknown): error is Error =>
  error instanceof UsageError || error instanceof Fault;

const job = await nextMessage<UploadJob>();
// If the service is killed, customers' data must not stay behind.
process.once('disconnect', () => {
  rmSync(job.folder, { recursive: true, force: true });
  process.exit();
});
try {
  tell(job.load ? await load(job, job.load) : { preview: await preview(job) });
} catch (error) {
  if (!isAboutFile(error)) throw error;
  tell({ error: error.message });
}
