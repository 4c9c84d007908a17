import { z } from 'zod';
import { wallNow } from '../../base/wall-clock.js';
import { LIMITS } from '../../events/limits.js';
import type { Found } from '../../service/question.js';
import type { Service } from '../../service/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError, NO_SUCH_CUSTOMER } from '../http-error.js';
import { answer, failure, type Server } from '../route-schema.js';

const LENGTH = `must have 1 to ${LIMITS.idLength} characters`;
const params = z.object({ id: z.string().min(1, LENGTH).max(LIMITS.idLength, LENGTH) });
const UNKNOWN = { 404: failure('There is no such customer.') };

const GET_CUSTOMER = {
  config: { access: 'read' },
  schema: {
    params,
    operationId: 'getCustomer',
    summary: "A customer's features, segments and predictions",
    response: {
      200: answer('As last committed.', NAMED_SCHEMAS.CustomerRecord),
      ...UNKNOWN,
    },
  },
} as const;

const GET_REASONS = {
  config: { access: 'read' },
  schema: {
    params,
    operationId: 'getReasons',
    summary: 'Why a customer is in each of their segments',
    response: {
      200: answer('By segmentation.', NAMED_SCHEMAS.Reasons),
      ...UNKNOWN,
    },
  },
} as const;

const ERASE_CUSTOMER = {
  config: { access: 'full' },
  schema: {
    params,
    operationId: 'eraseCustomer',
    summary: 'Erase a customer',
    response: {
      204: z.null().describe('The erase event is durable, whether or not the customer was known.'),
    },
  },
} as const;

export function addCustomerRoutes(server: Server, service: Service): void {
  async function find(id: string): Promise<Found> {
    const found = await service.customer(id);
    if (!found) throw new HttpError(404, NO_SUCH_CUSTOMER);
    return found;
  }

  server.get('/customers/:id', GET_CUSTOMER, async ({ params }) => (await find(params.id)).record);
  server.get(
    '/customers/:id/reasons',
    GET_REASONS,
    async ({ params }) => (await find(params.id)).reasons,
  );
  server.delete('/customers/:id', ERASE_CUSTOMER, async ({ params }, reply) => {
    const erase = { type: 'erase', customerId: params.id, time: wallNow() };
    const [refusal] = await service.ingest([Buffer.from(JSON.stringify(erase))]);
    if (refusal) throw new HttpError(400, refusal.reason);
    return reply.code(204).send(null);
  });
}
