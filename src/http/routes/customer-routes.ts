import { z } from 'zod';
import { wallNow } from '../../base/wall-clock.js';
import { LIMITS } from '../../events/limits.js';
import { DEFAULT_LIMIT, MOST_LIMIT } from '../../products/recommendations/recommender.js';
import type { Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError, known } from '../http-error.js';
import { answer, failure, type Server } from '../route-schema.js';
import { salesCursor } from '../sales-schemas.js';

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

const GET_SALES = {
  config: { access: 'read' },
  schema: {
    params,
    querystring: z.strictObject({
      limit: z.coerce.number().int().min(1).max(1_000).default(100),
      cursor: salesCursor,
    }),
    operationId: 'getSales',
    summary: "A customer's sales, newest first",
    response: { 200: answer('One page.', NAMED_SCHEMAS.SalesPage), ...UNKNOWN },
  },
} as const;

const GET_RECOMMENDATIONS = {
  config: { access: 'read' },
  schema: {
    params,
    querystring: z.strictObject({
      limit: z.coerce.number().int().min(1).max(MOST_LIMIT).default(DEFAULT_LIMIT),
    }),
    operationId: 'getRecommendations',
    summary: 'What a customer is due to buy again, and what they have not tried',
    response: { 200: answer('Best first.', NAMED_SCHEMAS.Recommendations), ...UNKNOWN },
  },
} as const;

const GET_AUDIENCES = {
  config: { access: 'read' },
  schema: {
    params,
    operationId: 'getCustomerAudiences',
    summary: 'The audiences that a customer matches, and why they are or are not in each',
    response: { 200: answer('As last committed.', NAMED_SCHEMAS.CustomerAudiences), ...UNKNOWN },
  },
} as const;

const GET_OFFERS = {
  config: { access: 'read' },
  schema: {
    params,
    operationId: 'getOffers',
    summary: 'The offers that a till may hand a customer now',
    response: { 200: answer('The highest priority first.', NAMED_SCHEMAS.Offers), ...UNKNOWN },
  },
} as const;

const GET_DATA = {
  config: { access: 'read' },
  schema: {
    params,
    operationId: 'getCustomerData',
    summary: 'Everything stored about a customer',
    response: { 200: answer('As last committed.', NAMED_SCHEMAS.CustomerData), ...UNKNOWN },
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
  server.get(
    '/customers/:id',
    GET_CUSTOMER,
    async ({ params }) => (await known(service.customer(params.id))).record,
  );
  server.get(
    '/customers/:id/reasons',
    GET_REASONS,
    async ({ params }) => (await known(service.customer(params.id))).reasons,
  );
  server.get('/customers/:id/sales', GET_SALES, ({ params, query }) =>
    known(service.sales().page(params.id, query.limit, query.cursor)),
  );
  server.get('/customers/:id/recommendations', GET_RECOMMENDATIONS, ({ params, query }) =>
    known(service.sales().recommendations(params.id, query.limit)),
  );
  server.get('/customers/:id/audiences', GET_AUDIENCES, ({ params }) =>
    known(service.audiences().ofCustomer(params.id)),
  );
  server.get('/customers/:id/offers', GET_OFFERS, ({ params }) =>
    known(service.audiences().offersOf(params.id)),
  );
  server.get('/customers/:id/data', GET_DATA, ({ params }) =>
    known(service.sales().data(params.id)),
  );
  server.delete('/customers/:id', ERASE_CUSTOMER, async ({ params }, reply) => {
    const erase = { type: 'erase', customerId: params.id, time: wallNow() };
    const [refusal] = await service.ingest([Buffer.from(JSON.stringify(erase))]);
    if (refusal) throw new HttpError(400, refusal.reason);
    return reply.code(204).send(null);
  });
}
