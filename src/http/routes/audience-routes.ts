import { z } from 'zod';
import { messageOf } from '../../base/errors.js';
import { checkWhen } from '../../config/check-config.js';
import { printable, quote } from '../../events/refusal.js';
import { Condition } from '../../models/definitions/audience.js';
import type { Context, Service } from '../../service/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { LIST, listMembers, MEMBERS } from '../member-list.js';
import { json, type Operation, type Routes } from '../operation.js';
import { asJsonLines, sendStream } from '../send-stream.js';

const LONGEST_WHEN = 4_000;
const params = z.object({ name: z.string() });
const UNKNOWN = { 404: { description: 'The config has no such audience.' } };

const GET_AUDIENCES = {
  id: 'getAudiences',
  method: 'GET',
  path: '/audiences',
  summary: "Each audience's size, lift and delivery",
  access: 'full',
  responses: {
    200: {
      description: 'Counts are as of the last sweep.',
      content: json(NAMED_SCHEMAS.Audiences),
    },
  },
} satisfies Operation;

const PREVIEW = {
  id: 'previewAudience',
  method: 'GET',
  path: '/audiences/preview',
  summary: 'How many customers a condition would match now',
  access: 'full',
  query: z.strictObject({
    when: z
      .string('must be given once')
      .max(LONGEST_WHEN, `may be ${LONGEST_WHEN} characters long`)
      .describe("As an audience's when."),
  }),
  responses: {
    200: { description: 'Nothing is changed.', content: json(NAMED_SCHEMAS.AudiencePreview) },
  },
} satisfies Operation;

const LIST_AUDIENCE = {
  ...LIST,
  id: 'listAudience',
  path: '/audiences/:name/customers',
  summary: "An audience's members, less those held out",
  params,
  responses: { 200: MEMBERS, ...UNKNOWN },
} satisfies Operation;

const LIST_UNDELIVERED = {
  id: 'listUndelivered',
  method: 'GET',
  path: '/audiences/:name/undelivered',
  summary: 'The changes that its webhook was given up on',
  access: 'full',
  params,
  responses: {
    200: {
      description: 'One a line.',
      content: { 'application/x-ndjson': NAMED_SCHEMAS.Undelivered },
    },
    ...UNKNOWN,
  },
} satisfies Operation;

const RESEND = {
  id: 'resendUndelivered',
  method: 'POST',
  path: '/audiences/:name/resend',
  summary: 'Send those changes again',
  access: 'full',
  params,
  responses: {
    200: { description: 'They wait for delivery again.', content: json(NAMED_SCHEMAS.Resent) },
    ...UNKNOWN,
  },
} satisfies Operation;

function mistakeIn(when: string, { config }: Context): string | undefined {
  try {
    return checkWhen(new Condition(when), config)[0]?.message;
  } catch (error) {
    return `when ${messageOf(error)}`;
  }
}

export function addAudienceRoutes(routes: Routes, service: Service, context: Context): void {
  const names = context.settings.audiences.map(({ name }) => name);
  const known = (name: string): string => {
    if (names.includes(name)) return name;
    const others = names.join(', ') || 'none';
    throw new HttpError(404, `There is no audience ${quote(name)}; there are: ${others}`);
  };

  routes.add(GET_AUDIENCES, () => service.audiences().summary());
  routes.add(PREVIEW, ({ query: { when } }) => {
    const mistake = mistakeIn(when, context);
    if (mistake) throw new HttpError(400, printable(mistake));
    return service.audiences().preview(when);
  });
  routes.add(LIST_AUDIENCE, ({ params, query }, reply) =>
    listMembers(
      service,
      context,
      { subject: 'customer', audience: known(params.name) },
      query,
      reply,
    ),
  );
  routes.add(LIST_UNDELIVERED, ({ params }, reply) => {
    const name = known(params.name);
    return sendStream(reply, { 'content-type': 'application/x-ndjson' }, () =>
      asJsonLines(service.audiences().undelivered(name)),
    );
  });
  routes.add(RESEND, async ({ params }) => ({
    customers: await service.audiences().resend(known(params.name)),
  }));
}
