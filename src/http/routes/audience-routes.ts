import { z } from 'zod';
import { MOST_OFFERS } from '../../config/audiences-schema.js';
import { parseDefinition } from '../../config/saved-audience.js';
import type { Audience } from '../../models/definitions/audience.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { LIST_QUERY, listMembers, MEMBERS } from '../member-list.js';
import { answer, failure, type Server } from '../route-schema.js';
import { noSuchAudience } from './saved-audience-routes.js';

const MAX_WHEN_LENGTH = 4_000;
const params = z.object({ name: z.string() });
const UNKNOWN = { 404: failure('There is no such audience.') };

const GET_AUDIENCES = {
  config: { access: 'read' },
  schema: {
    operationId: 'getAudiences',
    summary: "Each audience's size, results and delivery",
    response: {
      200: answer('Counts are as of the last sweep.', NAMED_SCHEMAS.Audiences),
    },
  },
} as const;

const PREVIEW = {
  config: { access: 'read' },
  schema: {
    operationId: 'previewAudience',
    summary:
      'Who would enter an audience with this condition, and the smallest lift that it could prove',
    querystring: z.strictObject({
      when: z
        .string('must be given once')
        .max(MAX_WHEN_LENGTH, `may be ${MAX_WHEN_LENGTH} characters long`)
        .describe("A condition, written like an audience's when setting."),
      name: z
        .string('must be given once')
        .max(64)
        .default('preview')
        .describe('The name of the audience, which decides who is held out.'),
      holdout: z.coerce.number().optional(),
      cooldownDays: z.coerce.number().optional(),
      measureDays: z.coerce.number().optional(),
      offers: z.coerce
        .number()
        .int()
        .min(0)
        .max(MOST_OFFERS)
        .default(0)
        .describe('How many offers the audience would have.'),
    }),
    response: {
      200: answer('Nothing is changed.', NAMED_SCHEMAS.AudiencePreview),
    },
  },
} as const;

const LIST_AUDIENCE = {
  config: { access: 'read' },
  schema: {
    querystring: LIST_QUERY,
    operationId: 'listAudience',
    summary: "An audience's members who are not held out, with their offers",
    params,
    response: { 200: MEMBERS, ...UNKNOWN },
  },
} as const;

export function addAudienceRoutes(server: Server, service: Service, context: Context): void {
  const audienceNamed = async (name: string): Promise<Audience | undefined> =>
    (await service.audiences().all()).find((each) => each.name === name);

  server.get('/audiences', GET_AUDIENCES, async () => service.audiences().summary());
  server.get('/audiences/preview', PREVIEW, async ({ query: { name, offers, ...given } }) => {
    const { when, holdout, cooldownDays, measureDays } = parseDefinition(given, context.config);
    const draft = { name, when, holdout, cooldownDays, measureDays, offers };
    return service.audiences().preview(draft, service.models());
  });
  server.get(
    '/audiences/:name/customers',
    LIST_AUDIENCE,
    async ({ params: { name }, query }, reply) => {
      const audience = await audienceNamed(name);
      if (!audience) throw noSuchAudience(name);
      if (query.cursor === undefined) await service.audiences().awaitApplied(name);
      const listing = { subject: 'customer', audience: name } as const;
      return listMembers(service, context, listing, query, reply, audience.offers);
    },
  );
}
