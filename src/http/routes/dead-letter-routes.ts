import { z } from 'zod';
import { Refusal } from '../../events/refusal.js';
import type { DeadLetter } from '../../service/dead-letter.js';
import type { Service } from '../../service/service.js';
import { parseBody } from '../../sources/message.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { json, type Operation, type Routes } from '../operation.js';
import { readBody } from '../read-body.js';
import { asJsonLines, sendStream } from '../send-stream.js';

const MAX_BODY_BYTES = 16 * 2 ** 20;

const resent = NAMED_SCHEMAS.DeadLetter.pick({ source: true, metadata: true }).extend({
  value: z.base64(),
});

const LIST_DEAD_LETTERS = {
  id: 'listDeadLetters',
  method: 'GET',
  path: '/dead-letters',
  summary: 'The events that were refused',
  access: 'full',
  responses: {
    200: {
      description: 'One a line.',
      content: { 'application/x-ndjson': NAMED_SCHEMAS.DeadLetter },
    },
  },
} satisfies Operation;

const RESEND_DEAD_LETTER = {
  id: 'resendDeadLetter',
  method: 'POST',
  path: '/dead-letters/resend',
  summary: 'Send one dead letter again, as it was listed',
  access: 'full',
  body: json(resent),
  responses: {
    202: {
      description: 'It is durable, or was refused again.',
      content: json(NAMED_SCHEMAS.Receipt),
    },
    400: { description: 'The body is no dead letter.' },
  },
} satisfies Operation;

const toJson = (letter: DeadLetter): object => ({
  ...letter,
  value: letter.value?.toString('base64') ?? null,
});

export function addDeadLetterRoutes(routes: Routes, service: Service): void {
  routes.add(LIST_DEAD_LETTERS, (_input, reply) =>
    sendStream(reply, { 'content-type': 'application/x-ndjson' }, () =>
      asJsonLines(service.deadLetters(), toJson),
    ),
  );

  routes.withBodies(
    (request) => readBody(request, MAX_BODY_BYTES),
    (scope) =>
      scope.add(RESEND_DEAD_LETTER, async (_input, reply, { body }) => {
        const letter = resent.safeParse(body && parseBody(body as Buffer)).data;
        if (!letter) throw new HttpError(400, 'Send one line of GET /dead-letters');
        const refusal = await service.resend({
          ...letter,
          value: Buffer.from(letter.value, 'base64'),
        });
        const rejected = refusal instanceof Refusal ? [{ index: 0, reason: refusal.reason }] : [];
        return reply.code(202).send({ accepted: 1 - rejected.length, rejected });
      }),
  );
}
