import { z } from 'zod';
import { LIMITS } from '../../events/limits.js';
import type { Found } from '../../service/question.js';
import type { Service } from '../../service/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError, NO_SUCH_CUSTOMER } from '../http-error.js';
import { json, type Operation, type Routes } from '../operation.js';

const LENGTH = `must have 1 to ${LIMITS.idLength} characters`;
const ONE_CUSTOMER = {
  access: 'full',
  params: z.object({ id: z.string().min(1, LENGTH).max(LIMITS.idLength, LENGTH) }),
} as const;
const UNKNOWN = { 404: { description: 'There is no such customer.' } };

const GET_CUSTOMER = {
  ...ONE_CUSTOMER,
  id: 'getCustomer',
  method: 'GET',
  path: '/customers/:id',
  summary: "A customer's features, segments and predictions",
  responses: {
    200: { description: 'As last committed.', content: json(NAMED_SCHEMAS.CustomerRecord) },
    ...UNKNOWN,
  },
} satisfies Operation;

const GET_REASONS = {
  ...ONE_CUSTOMER,
  id: 'getReasons',
  method: 'GET',
  path: '/customers/:id/reasons',
  summary: 'Why a customer is in each of their segments',
  responses: {
    200: { description: 'By segmentation.', content: json(NAMED_SCHEMAS.Reasons) },
    ...UNKNOWN,
  },
} satisfies Operation;

const ERASE_CUSTOMER = {
  ...ONE_CUSTOMER,
  id: 'eraseCustomer',
  method: 'DELETE',
  path: '/customers/:id',
  summary: 'Erase a customer',
  responses: { 204: { description: 'The erase event is durable, known customer or not.' } },
} satisfies Operation;

export function addCustomerRoutes(routes: Routes, service: Service): void {
  async function find(id: string): Promise<Found> {
    const found = await service.customer(id);
    if (!found) throw new HttpError(404, NO_SUCH_CUSTOMER);
    return found;
  }

  routes.add(GET_CUSTOMER, async ({ params }) => (await find(params.id)).record);
  routes.add(GET_REASONS, async ({ params }) => (await find(params.id)).reasons);
  routes.add(ERASE_CUSTOMER, async ({ params }, reply) => {
    const erase = { type: 'erase', customerId: params.id, time: Date.now() };
    const [refusal] = await service.ingest([Buffer.from(JSON.stringify(erase))]);
    if (refusal) throw new HttpError(400, refusal.reason);
    return reply.code(204).send();
  });
}
