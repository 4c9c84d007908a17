import { z } from 'zod';
import { Refusal } from '../../events/refusal.js';
import { parseBody } from '../../ingest/sources/message.js';
import type { DeadLetter } from '../../runtime/dead-letter.js';
import type { Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { bodyOf } from '../raw-bodies.js';
import { answer, failure, type Server } from '../route-schema.js';
import { asJsonLines, sendStream } from '../send-stream.js';

const resent = NAMED_SCHEMAS.DeadLetter.pick({ source: true, metadata: true }).extend({
  value: z.base64(),
});

const LIST_DEAD_LETTERS = {
  config: { access: 'read' },
  schema: {
    operationId: 'listDeadLetters',
    summary: 'The events that were refused',
    response: {
      200: answer('One per line.', NAMED_SCHEMAS.DeadLetter, 'application/x-ndjson'),
    },
  },
} as const;

const RESEND_DEAD_LETTER = {
  bodyLimit: 16 * 2 ** 20,
  config: { access: 'full' },
  schema: {
    operationId: 'resendDeadLetter',
    summary: 'Resend one dead letter, given as a line of the list',
    rawBody: { 'application/json': { schema: resent } },
    response: {
      202: answer('The event is durable, or was refused again.', NAMED_SCHEMAS.Receipt),
      400: failure('The body is not a dead letter.'),
    },
  },
} as const;

const toJson = (letter: DeadLetter): object => ({
  ...letter,
  value: letter.value?.toString('base64') ?? null,
});

export function addDeadLetterRoutes(server: Server, service: Service): void {
  server.get('/dead-letters', LIST_DEAD_LETTERS, (_request, reply) =>
    sendStream(reply, { 'content-type': 'application/x-ndjson' }, () =>
      asJsonLines(service.deadLetters(), toJson),
    ),
  );

  server.post('/dead-letters/resend', RESEND_DEAD_LETTER, async (request, reply) => {
    const letter = resent.safeParse(parseBody(bodyOf(request))).data;
    if (!letter) throw new HttpError(400, 'Send one line of GET /dead-letters');
    const refusal = await service.resend({
      ...letter,
      value: Buffer.from(letter.value, 'base64'),
    });
    const rejected = refusal instanceof Refusal ? [{ index: 0, reason: refusal.reason }] : [];
    return reply.code(202).send({ accepted: 1 - rejected.length, rejected });
  });
}
