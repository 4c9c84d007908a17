import { z } from 'zod';
import { quote } from '../../events/refusal.js';
import type { Context, Service } from '../../service/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { LIST, type Listing, listMembers, MEMBERS } from '../member-list.js';
import { json, type Operation, type Routes } from '../operation.js';

const GET_SEGMENTS = {
  id: 'getSegments',
  method: 'GET',
  path: '/segments',
  summary: 'The segments of the whole deployment',
  access: 'full',
  responses: {
    200: { description: 'As of the last sweep.', content: json(NAMED_SCHEMAS.Overview) },
  },
} satisfies Operation;

const ADOPT = {
  id: 'adoptProposal',
  method: 'POST',
  path: '/segments/:segmentation/adopt',
  summary: "Take up a segmentation's proposal",
  access: 'full',
  params: z.object({ segmentation: z.string() }),
  query: z.strictObject({
    proposal: z.coerce
      .number('must be the id of a proposal')
      .int('must be the id of a proposal')
      .optional()
      .describe('Only if the proposal still has this id.'),
  }),
  responses: {
    200: {
      description: 'It is in force. Members move with the next sweep.',
      content: json(NAMED_SCHEMAS.Adoption),
    },
    404: { description: 'The config has no such segmentation.' },
    409: { description: 'There is no proposal, or it is another one by now.' },
  },
} satisfies Operation;

const LIST_CUSTOMERS = {
  ...LIST,
  id: 'listCustomers',
  path: '/customers',
  summary: 'Every customer',
  responses: { 200: MEMBERS },
} satisfies Operation;

const LIST_MEMBERS = {
  ...LIST,
  id: 'listMembers',
  path: '/segments/:segmentation/:name/customers',
  summary: "A segment's members: customers, or open journeys",
  params: z.object({ segmentation: z.string(), name: z.string() }),
  responses: { 200: MEMBERS, 404: { description: 'There is no such segment.' } },
} satisfies Operation;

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

export function addSegmentRoutes(routes: Routes, service: Service, context: Context): void {
  routes.add(GET_SEGMENTS, () => service.overview());
  routes.add(ADOPT, async ({ params: { segmentation }, query }) => {
    const names = context.settings.segmentations.map(({ name }) => name);
    if (!names.includes(segmentation)) {
      throw new HttpError(
        404,
        `There is no segmentation ${quote(segmentation)}; there are: ${names.join(', ')}`,
      );
    }
    const answer = await service.adopt(segmentation, query.proposal);
    if ('refusal' in answer) throw new HttpError(409, answer.refusal);
    return answer;
  });
  routes.add(LIST_CUSTOMERS, ({ query }, reply) =>
    listMembers(service, context, { subject: 'customer' }, query, reply),
  );
  routes.add(LIST_MEMBERS, ({ params, query }, reply) =>
    listMembers(service, context, listingOf(params, service, context), query, reply),
  );
}
