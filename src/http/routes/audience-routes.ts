import { z } from 'zod';
import { messageOf } from '../../base/errors.js';
import { checkWhen } from '../../config/check-config.js';
import { printable, quote } from '../../events/refusal.js';
import { Condition } from '../../models/definitions/audience.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { LIST_QUERY, listMembers, MEMBERS } from '../member-list.js';
import { answer, failure, type Server } from '../route-schema.js';
import { asJsonLines, sendStream } from '../send-stream.js';

const LONGEST_WHEN = 4_000;
const params = z.object({ name: z.string() });
const UNKNOWN = { 404: failure('The config has no such audience.') };
const UNKNOWN_AND_EMPTY = {
  404: failure('The config has no such audience, and no changes are kept for one of that name.'),
};

const GET_AUDIENCES = {
  config: { access: 'read' },
  schema: {
    operationId: 'getAudiences',
    summary: "Each audience's size, lift and delivery",
    response: {
      200: answer('Counts are as of the last sweep.', NAMED_SCHEMAS.Audiences),
    },
  },
} as const;

const PREVIEW = {
  config: { access: 'read' },
  schema: {
    operationId: 'previewAudience',
    summary: 'How many customers a condition would match now',
    querystring: z.strictObject({
      when: z
        .string('must be given once')
        .max(LONGEST_WHEN, `may be ${LONGEST_WHEN} characters long`)
        .describe("As an audience's when."),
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
    summary: "An audience's members, less those held out",
    params,
    response: { 200: MEMBERS, ...UNKNOWN },
  },
} as const;

const LIST_UNDELIVERED = {
  config: { access: 'read' },
  schema: {
    operationId: 'listUndelivered',
    summary: "The changes whose delivery to the audience's webhook was abandoned",
    params,
    response: {
      200: answer('One per line.', NAMED_SCHEMAS.Undelivered, 'application/x-ndjson'),
      ...UNKNOWN_AND_EMPTY,
    },
  },
} as const;

const RESEND = {
  config: { access: 'full' },
  schema: {
    operationId: 'resendUndelivered',
    summary: 'Send the undelivered changes again',
    params,
    response: {
      200: answer('They wait for delivery again.', NAMED_SCHEMAS.Resent),
      ...UNKNOWN_AND_EMPTY,
      409: failure('The audience has no webhook to send them to.'),
    },
  },
} as const;

function mistakeIn(when: string, { config }: Context): string | undefined {
  try {
    return checkWhen(new Condition(when), config)[0]?.message;
  } catch (error) {
    return `when ${messageOf(error)}`;
  }
}

export function addAudienceRoutes(server: Server, service: Service, context: Context): void {
  const names = context.settings.audiences.map(({ name }) => name);
  const known = (name: string): string => {
    if (names.includes(name)) return name;
    const others = names.join(', ') || 'none';
    throw new HttpError(404, `There is no audience ${quote(name)}; there are: ${others}`);
  };
  /** Also accepts an audience that has left the config, if undelivered changes are kept for it. */
  const knownOrKept = async (name: string): Promise<string> => {
    if (!names.includes(name))
      for await (const _ of service.audiences().undelivered(name)) return name;
    return known(name);
  };

  server.get('/audiences', GET_AUDIENCES, async () => service.audiences().summary());
  server.get('/audiences/preview', PREVIEW, async ({ query: { when } }) => {
    const mistake = mistakeIn(when, context);
    if (mistake) throw new HttpError(400, printable(mistake));
    return service.audiences().preview(when, service.models());
  });
  server.get('/audiences/:name/customers', LIST_AUDIENCE, ({ params, query }, reply) =>
    listMembers(
      service,
      context,
      { subject: 'customer', audience: known(params.name) },
      query,
      reply,
    ),
  );
  server.get('/audiences/:name/undelivered', LIST_UNDELIVERED, async ({ params }, reply) => {
    const name = await knownOrKept(params.name);
    return sendStream(reply, { 'content-type': 'application/x-ndjson' }, () =>
      asJsonLines(service.audiences().undelivered(name)),
    );
  });
  server.post('/audiences/:name/resend', RESEND, async ({ params }) => {
    const name = await knownOrKept(params.name);
    if (!context.settings.audiences.some((each) => each.name === name && each.webhook)) {
      throw new HttpError(
        409,
        `The audience ${quote(name)} has no webhook. Give it one in the config, restart Shoal, and resend then`,
      );
    }
    return { customers: await service.audiences().resend(name) };
  });
}
