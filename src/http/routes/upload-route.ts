import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { Fault, messageOf, Unavailable } from '../../base/errors.js';
import { filesSchema } from '../../config/files-schema.js';
import { MOST_UPLOAD_BYTES, type UploadLine } from '../../report/page-messages.js';
import type { Context, Service } from '../../runtime/service.js';
import { HttpError } from '../http-error.js';
import { ingestAs } from '../ingest-as.js';
import { readUpload } from '../page/read-upload.js';
import type { Server } from '../route-schema.js';
import type { Role } from '../tokens.js';

/** Each upload needs a process, and disk space for the file. */
const MAX_CONCURRENT = 2;
/** How long to retry a batch of events: long enough for a rebalance. */
const RETRY_FOR_MS = 45_000;
/** A blank line is sent at this interval, so that the connection does not time out. */
const HEARTBEAT_MS = 15_000;

const corrections = filesSchema.unwrap().pick({
  columns: true,
  statuses: true,
  types: true,
  dateOrder: true,
  decimal: true,
  currency: true,
  roundedIds: true,
});

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

const UPLOAD = {
  config: { access: 'send' },
  schema: {
    hide: true,
    querystring: z.strictObject({
      name: z.string(),
      modifiedAt: z.coerce.number().min(0).max(8e15),
      corrections: z.string().transform(parseJson).pipe(corrections),
      load: z.stringbool(),
    }),
  },
} as const;

/** Takes a file from the page, and answers with JSON Lines: see `UploadLine`. */
export function addUploadRoute(scope: Server, service: Service, context: Context): void {
  // The handler streams the body to disk itself.
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _body, done) => done(null));
  const stopping = new AbortController();
  scope.addHook('preClose', async () => stopping.abort());
  let active = 0;

  /** Retrying is safe, because a file's events have ids and so are deduplicated. */
  async function ingest(role: Role | undefined, events: Buffer[]) {
    for (const deadline = Date.now() + RETRY_FOR_MS; ; await sleep(500, 0, stopping)) {
      try {
        return await ingestAs(role, events, service, context.settings.calendar);
      } catch (error) {
        if (!(error instanceof Unavailable) || Date.now() > deadline) throw error;
      }
    }
  }

  function lineOf(error: unknown, signal: AbortSignal): UploadLine {
    if (signal.aborted) return { error: 'Shoal is stopping.' };
    if (error instanceof Fault || error instanceof Unavailable) return { error: error.message };
    context.log.warn({ reason: messageOf(error) }, 'An upload failed');
    return { error: 'Shoal could not take the file; its log says why.' };
  }

  scope.post('/page/upload', UPLOAD, ({ query, headers, raw, role }, reply) => {
    if (!(Number(headers['content-length']) <= MOST_UPLOAD_BYTES))
      throw new HttpError(
        413,
        `The page takes files of up to ${MOST_UPLOAD_BYTES / 2 ** 20} MB, with a Content-Length`,
      );
    if (active === MAX_CONCURRENT)
      throw new HttpError(429, 'Other files are being read; try again when they are done');
    active++;
    const lines = new PassThrough();
    const onLine = (line: UploadLine): void => void lines.write(`${JSON.stringify(line)}\n`);
    const heartbeat = setInterval(() => lines.write('\n'), HEARTBEAT_MS);
    // A load continues if the page is closed, so that no file is left half loaded.
    const left = new AbortController();
    if (!query.load) reply.raw.once('close', () => left.abort());
    const signal = AbortSignal.any([stopping.signal, left.signal]);
    const upload = { ...query, body: raw, isLoad: query.load, onLine, signal };
    readUpload({ ...upload, ingest: (events) => ingest(role, events) }, service, context)
      .catch((error) => lineOf(error, signal))
      .then((last) => {
        active--;
        clearInterval(heartbeat);
        onLine(last);
        lines.end();
      });
    return reply.type('application/x-ndjson').header('x-accel-buffering', 'no').send(lines);
  });
}
