import { z } from 'zod';
import { hasHistory } from '../../engine/earlier-segment.js';
import type { Overview } from '../../engine/overview.js';
import { quote } from '../../events/refusal.js';
import type { Segmentation } from '../../models/definitions/segmentation.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { LIST_QUERY, listMembers, MEMBERS } from '../member-list.js';
import { answer, failure, type Server } from '../route-schema.js';

const GET_SEGMENTS = {
  config: { access: 'read' },
  schema: {
    operationId: 'getSegments',
    summary: "Each segmentation's segments, state and proposal",
    response: {
      200: answer<z.ZodType<Overview>>('As of the last sweep.', NAMED_SCHEMAS.Overview),
    },
  },
} as const;

const ADOPT = {
  config: { access: 'campaign' },
  schema: {
    operationId: 'adoptProposal',
    summary: "Adopt a segmentation's proposal",
    params: z.object({ segmentation: z.string() }),
    querystring: z.strictObject({
      proposal: z.coerce
        .number('must be the id of a proposal')
        .int('must be the id of a proposal')
        .optional()
        .describe('Only if the proposal still has this id.'),
    }),
    response: {
      200: answer(
        'The proposal is in effect. Members move with the next sweep.',
        NAMED_SCHEMAS.Adoption,
      ),
      404: failure('The config has no such segmentation.'),
      409: failure('There is no proposal, or another has replaced it.'),
    },
  },
} as const;

const LIST_CUSTOMERS = {
  config: { access: 'read' },
  schema: {
    querystring: LIST_QUERY,
    operationId: 'listCustomers',
    summary: 'Every customer',
    response: { 200: MEMBERS },
  },
} as const;

const LIST_MEMBERS = {
  config: { access: 'read' },
  schema: {
    querystring: LIST_QUERY,
    operationId: 'listMembers',
    summary: "A segment's members: customers, or open journeys",
    params: z.object({ segmentation: z.string(), name: z.string() }),
    response: { 200: MEMBERS, 404: failure('There is no such segment.') },
  },
} as const;

const LIST_MOVED = {
  config: { access: 'read' },
  schema: {
    querystring: LIST_QUERY.extend({
      from: z.string().optional().describe('The segment then. Without it, those who were in none.'),
      to: z.string().optional().describe('The segment now. Without it, those who are in none.'),
      days: z.coerce
        .number()
        .int()
        .min(1)
        .max(36_500)
        .default(30)
        .describe('How many days ago the customers were in the earlier segment.'),
    }),
    operationId: 'listMoved',
    summary: 'The customers who have moved from one segment to another',
    params: z.object({ segmentation: z.string() }),
    response: {
      200: MEMBERS,
      404: failure('There is no such segment.'),
      409: failure('The segmentation reads values of which no history is stored.'),
    },
  },
} as const;

/** Refuses the request unless the segmentation has a model with each of these segments. */
function segmentationWith(
  name: string,
  segments: readonly (string | undefined)[],
  service: Service,
  { settings }: Context,
): Segmentation {
  const active = service.models().active(settings.segmentations);
  const found = active.find(({ segmentation }) => segmentation.name === name);
  if (!found) {
    const others = active.map(({ segmentation }) => segmentation.name).join(', ') || 'none yet';
    throw new HttpError(404, `No segmentation ${quote(name)} has segments; there are: ${others}`);
  }
  const names = found.assigner.segments.map((segment) => segment.name);
  const unknown = segments.find((segment) => segment !== undefined && !names.includes(segment));
  if (unknown === undefined) return found.segmentation;
  throw new HttpError(
    404,
    `${name} has no segment ${quote(unknown)}; there are: ${names.join(', ')}`,
  );
}

export function addSegmentRoutes(server: Server, service: Service, context: Context): void {
  server.get('/segments', GET_SEGMENTS, () => service.overview());
  server.post(
    '/segments/:segmentation/adopt',
    ADOPT,
    async ({ params: { segmentation }, query }) => {
      const names = context.settings.segmentations.map(({ name }) => name);
      if (!names.includes(segmentation)) {
        throw new HttpError(
          404,
          `There is no segmentation ${quote(segmentation)}; there are: ${names.join(', ')}`,
        );
      }
      const adoption = await service.adopt(segmentation, query.proposal);
      if ('refusal' in adoption) throw new HttpError(409, adoption.refusal);
      return adoption;
    },
  );
  server.get('/customers', LIST_CUSTOMERS, ({ query }, reply) =>
    listMembers(service, context, { subject: 'customer' }, query, reply),
  );
  server.get(
    '/segments/:segmentation/:name/customers',
    LIST_MEMBERS,
    ({ params, query }, reply) => {
      const { subject } = segmentationWith(params.segmentation, [params.name], service, context);
      return listMembers(service, context, { subject, segment: params }, query, reply);
    },
  );
  server.get('/movement/:segmentation/customers', LIST_MOVED, ({ params, query }, reply) => {
    const { from, to, days } = query;
    if (!hasHistory(segmentationWith(params.segmentation, [from, to], service, context)))
      throw new HttpError(
        409,
        `${params.segmentation} reads values of which Shoal stores no history`,
      );
    const move = { ...params, from, to, days };
    return listMembers(service, context, { subject: 'customer', move }, query, reply);
  });
}
