// Previews or loads a file that was dropped on the page. The page sends the file with each request and
// nothing is kept between them, so any instance behind a load balancer can take the next.
import { fork } from 'node:child_process';
import { on } from 'node:events';
import { createWriteStream } from 'node:fs';
import { mkdtemp, rm, utimes } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Fault } from '../../base/errors.js';
import { importOrigin } from '../../events/origin.js';
import type { Refusal } from '../../events/refusal.js';
import type { Corrections, UploadLine } from '../../report/page-messages.js';
import { awaitRows } from '../../runtime/imports/await-rows.js';
import { importName } from '../../runtime/imports/import-name.js';
import type { Context, Service } from '../../runtime/service.js';
import { rejectionsOf } from '../ingest-as.js';
import type { UploadJob, UploadMessage } from './upload-process.js';

const PROGRAM = new URL('../../../dist/http/page/upload-process.js', import.meta.url);
const MAX_NAME_LENGTH = 60;

export interface Upload {
  body: Readable;
  name: string;
  /** Of two exports with the same order, the one that was saved later wins. */
  modifiedAt: number;
  corrections: Corrections;
  isLoad: boolean;
  ingest(events: Buffer[]): Promise<(Refusal | undefined)[]>;
  onLine(line: UploadLine): void;
  /** Aborts reading the file. */
  signal: AbortSignal;
}

/** The reader's messages name the file, so the copy keeps the file's name, without any character that could make it a path. */
function safeName(name: string): string {
  const letters = [...name.replace(/[\p{C}/\\:*?"<>|]/gu, '_')].slice(-MAX_NAME_LENGTH);
  return letters.join('').replace(/^[-. ]*$/, 'upload');
}

async function readInProcess(
  job: Omit<UploadJob, 'load'>,
  { isLoad, ingest, onLine, signal }: Upload,
  service: Service,
): Promise<UploadLine> {
  const startedAt = Date.now();
  const name = importName(undefined, job.file, startedAt);
  const origin = importOrigin(name, startedAt);
  const child = fork(PROGRAM, {
    cwd: job.folder,
    // The child gets none of the service's secrets, and unpacks archives into the folder that is
    // removed.
    env: { TMPDIR: job.folder, TEMP: job.folder },
    execArgv: [],
    serialization: 'advanced',
  });
  // Ignore send errors, because a child that has died is reported below.
  const send = (message: object): boolean => child.send(message, () => undefined);
  try {
    send({ ...job, load: isLoad ? { origin, startedAt } : undefined } satisfies UploadJob);
    const messages = on(child, 'message', { close: ['exit'], signal });
    for await (const [message] of messages as AsyncIterable<[UploadMessage]>) {
      if ('progress' in message) onLine(message);
      else if ('events' in message) {
        const refusals = await ingest(message.events.map((event) => Buffer.from(event)));
        send(rejectionsOf(refusals));
      } else if ('sent' in message) {
        const { saleRows, ...sent } = message.sent;
        const rows = await awaitRows(() => service.sales().rowsOf(origin), saleRows);
        return { loaded: { name, ...sent, rows } };
      } else return message;
    }
    throw new Fault(
      'The process that read the file stopped unexpectedly, perhaps for lack of memory.',
    );
  } finally {
    child.kill('SIGKILL');
  }
}

/** Resolves with the last line of the response. */
export async function readUpload(
  upload: Upload,
  service: Service,
  { config }: Context,
): Promise<UploadLine> {
  const { body, corrections, modifiedAt } = upload;
  const [folder, file] = [await mkdtemp(join(tmpdir(), 'shoal-upload-')), safeName(upload.name)];
  try {
    await pipeline(body, createWriteStream(join(folder, file)));
    await utimes(join(folder, file), new Date(), new Date(modifiedAt));
    return await readInProcess({ folder, file, config, corrections }, upload, service);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
