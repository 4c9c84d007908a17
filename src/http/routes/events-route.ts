import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Refusal } from '../../events/refusal.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { Backlog } from '../backlog.js';
import { HttpError } from '../http-error.js';
import { ingestAs, rejectionsOf } from '../ingest-as.js';
import { bodyOf } from '../raw-bodies.js';
import { answer, failure, type Server } from '../route-schema.js';
import { MAX_EVENTS, splitBody } from '../split-body.js';

const MAX_BODY_BYTES = 32 * 2 ** 20;

const { Event, Receipt, Error: ErrorAnswer } = NAMED_SCHEMAS;

const SEND_EVENTS = {
  bodyLimit: MAX_BODY_BYTES,
  config: { access: 'send' },
  schema: {
    operationId: 'sendEvents',
    summary: 'Send one event, an array of events, or JSON Lines',
    rawBody: {
      'application/json': { schema: z.union([Event, z.array(Event)]) },
      'application/x-ndjson': { schema: Event },
    },
    response: {
      202: answer('The accepted events are durable.', Receipt),
      400: answer('No event is usable.', z.union([Receipt, ErrorAnswer])),
      413: failure(
        `The body is over ${MAX_BODY_BYTES} bytes or ${MAX_EVENTS} events, after decompression.`,
      ),
      415: failure('The body is compressed, and not by gzip.'),
      429: failure('Too much is arriving or waiting to be committed. No event was accepted.'),
    },
  },
} as const;

export function addEventsRoute(server: Server, service: Service, { settings }: Context): void {
  const backlog = new Backlog();

  async function ingest(request: FastifyRequest): Promise<(Refusal | undefined)[]> {
    const body = bodyOf(request);
    const inputs = splitBody(body);
    if (inputs.length > MAX_EVENTS) {
      throw new HttpError(413, `The body holds over ${MAX_EVENTS} events; send it in parts`);
    }
    if (inputs.length === 0) return [];
    return backlog.holding(body.length, inputs.length, () =>
      ingestAs(request.role, inputs, service, settings.calendar),
    );
  }

  server.post('/events', SEND_EVENTS, async (request, reply) => {
    const refusals = await ingest(request);
    const rejected = rejectionsOf(refusals);
    const accepted = refusals.length - rejected.length;
    if (accepted > 0) return reply.code(202).send({ accepted, rejected });
    const error = rejected.length > 0 ? 'No event is usable' : 'The body holds no events';
    return reply.code(400).send({ accepted, rejected, error });
  });
}
