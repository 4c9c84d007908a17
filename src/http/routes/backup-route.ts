import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { Fault, Unavailable } from '../../base/errors.js';
import { toFrames } from '../../runtime/backup/frames.js';
import { type Block, pack } from '../../runtime/backup/parts.js';
import type { Service } from '../../runtime/service.js';
import { HttpError } from '../http-error.js';
import { answer, failure, type Server } from '../route-schema.js';
import { sendStream } from '../send-stream.js';

const MEDIA_TYPE = 'application/octet-stream';
/** Time for the failure's reason to reach the client before the connection is aborted. */
const FLUSH_MS = 250;

const TAKE_BACKUP = {
  config: { access: 'full' },
  schema: {
    operationId: 'takeBackup',
    summary: 'A consistent copy of the whole deployment, for "shoal restore"',
    querystring: z.object({
      only: z.enum(['erasures']).optional().describe('Only the list of erasures.'),
    }),
    response: {
      200: answer(
        'It holds personal data. If it fails, the connection is broken.',
        z.string(),
        MEDIA_TYPE,
      ),
      409: failure(
        'This instance is taking a backup already, or the state cannot be backed up as it is.',
      ),
    },
  },
} as const;

/**
 * Once the response has begun, its status cannot change, so a failure is written into the backup
 * stream.
 */
async function* withFailure(blocks: AsyncIterable<Block>): AsyncIterable<Block> {
  let hasBegun = false;
  try {
    for await (const block of blocks) {
      yield block;
      hasBegun = true;
    }
  } catch (error) {
    if (!hasBegun)
      throw error instanceof Fault ? new HttpError(409, error.message.replace(/\.$/, '')) : error;
    const isExplained = error instanceof Fault || error instanceof Unavailable;
    yield await pack({
      kind: 'failure',
      body: isExplained ? error.message : "Shoal's log says why.",
    });
    await sleep(FLUSH_MS);
    throw error;
  }
}

export function addBackupRoute(server: Server, service: Service): void {
  let isRunning = false;
  async function* backup(hasOnlyErasures: boolean): AsyncIterable<Buffer> {
    if (isRunning) throw new HttpError(409, 'Another backup is being taken. Wait for it to end');
    isRunning = true;
    try {
      yield* toFrames(withFailure(service.backup({ hasOnlyErasures })));
    } finally {
      isRunning = false;
    }
  }
  server.post('/backup', TAKE_BACKUP, ({ query }, reply) =>
    sendStream(reply, { 'content-type': MEDIA_TYPE }, () => backup(query.only === 'erasures')),
  );
}
