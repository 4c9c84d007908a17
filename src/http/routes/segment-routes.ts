import { z } from 'zod';
import type { Overview } from '../../engine/overview.js';
import { quote } from '../../events/refusal.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { LIST_QUERY, type Listing, listMembers, MEMBERS } from '../member-list.js';
import { answer, failure, type Server } from '../route-schema.js';

const GET_SEGMENTS = {
  config: { access: 'read' },
  schema: {
    operationId: 'getSegments',
    summary: 'The segments of the whole deployment',
    response: {
      200: answer<z.ZodType<Overview>>('As of the last sweep.', NAMED_SCHEMAS.Overview),
    },
  },
} as const;

const ADOPT = {
  config: { access: 'full' },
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

function listingOf(
  segment: Required<Listing>['segment'],
  service: Service,
  { settings }: Context,
): Listing {
  const active = service.models().active(settings.segmentations);
  const found = active.find(({ segmentation }) => segmentation.name === segment.segmentation);
  if (!found) {
    const others = active.map(({ segmentation }) => segmentation.name).join(', ') || 'none yet';
    throw new HttpError(
      404,
      `No segmentation ${quote(segment.segmentation)} has segments; there are: ${others}`,
    );
  }
  const names = found.assigner.segments.map(({ name }) => name);
  if (!names.includes(segment.name)) {
    throw new HttpError(
      404,
      `${segment.segmentation} has no segment ${quote(segment.name)}; there are: ${names.join(', ')}`,
    );
  }
  return { subject: found.segmentation.subject, segment };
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
  server.get('/segments/:segmentation/:name/customers', LIST_MEMBERS, ({ params, query }, reply) =>
    listMembers(service, context, listingOf(params, service, context), query, reply),
  );
}
