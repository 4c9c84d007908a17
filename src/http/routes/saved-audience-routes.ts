// Reading, creating, changing and deleting one audience's settings.
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { messageOf } from '../../base/errors.js';
import { MOST_AUDIENCES } from '../../config/audiences-schema.js';
import { checkName, parseDefinition } from '../../config/saved-audience.js';
import { printable, quote } from '../../events/refusal.js';
import type { AudienceEdit } from '../../runtime/audience-editor.js';
import type { Context, Service } from '../../runtime/service.js';
import { NAMED_SCHEMAS } from '../answer-schemas.js';
import { HttpError } from '../http-error.js';
import { bodyOf } from '../raw-bodies.js';
import { answer, failure, type Server } from '../route-schema.js';

const MAX_BODY_BYTES = 32_768;
const { AudienceSettings } = NAMED_SCHEMAS;
const params = z.object({ name: z.string() });
const UNKNOWN = { 404: failure('There is no such audience.') };
const CHANGED = {
  412: failure('If-Match is not its present ETag, or If-None-Match: * found one.'),
};

const GET_AUDIENCE = {
  config: { access: 'read' },
  schema: {
    operationId: 'getAudience',
    summary: "An audience's settings",
    params,
    response: {
      200: answer('The ETag of a saved one is its revision.', AudienceSettings),
      ...UNKNOWN,
    },
  },
} as const;

const PUT_AUDIENCE = {
  bodyLimit: MAX_BODY_BYTES,
  config: { access: 'campaign' },
  schema: {
    operationId: 'putAudience',
    summary: 'Create or replace an audience',
    params,
    rawBody: { 'application/json': { schema: AudienceSettings } },
    response: {
      200: answer('It has been replaced.', AudienceSettings),
      201: answer('It has been created.', AudienceSettings),
      409: failure('The config defines it, or revision is not its present one.'),
      ...CHANGED,
      413: failure(`The body is over ${MAX_BODY_BYTES} bytes.`),
    },
  },
} as const;

const DELETE_AUDIENCE = {
  config: { access: 'campaign' },
  schema: {
    operationId: 'deleteAudience',
    summary: 'Delete an audience. Its members leave',
    params,
    response: {
      204: z.null().describe('It has been deleted.'),
      ...UNKNOWN,
      409: failure('The config defines it.'),
      ...CHANGED,
    },
  },
} as const;

const etagOf = (revision: number): string => `"${revision}"`;

export const noSuchAudience = (name: string): HttpError =>
  new HttpError(404, `There is no audience ${quote(name)}; GET /audiences lists them`);

function valuesIn(request: FastifyRequest): Record<string, unknown> {
  let values: unknown;
  try {
    values = JSON.parse(new TextDecoder().decode(bodyOf(request)));
  } catch (error) {
    throw new HttpError(400, `The body is not JSON: ${printable(messageOf(error))}`);
  }
  if (typeof values === 'object' && values !== null && !Array.isArray(values)) return { ...values };
  throw new HttpError(400, 'The body must be a JSON object, such as {"when": "recencyDays > 60"}');
}

/**
 * The revision that If-Match or If-None-Match expects. A weak ETag is accepted, because a
 * compressing proxy may have weakened it. A tag that is not a revision matches nothing.
 */
function revisionInHeaders({ headers }: FastifyRequest): AudienceEdit['expected'] {
  if (headers['if-none-match'] === '*') return 0;
  const tag = headers['if-match'];
  if (tag === undefined) return undefined;
  return tag === '*' ? 'any' : Number(/^(?:W\/)?"?([1-9]\d{0,14})"?$/.exec(tag)?.[1] ?? -1);
}

export function addSavedAudienceRoutes(
  server: Server,
  service: Service,
  { config }: Context,
): void {
  const refuseIfInConfig = (name: string): void => {
    if (!Object.hasOwn(config.audiences, name)) return;
    throw new HttpError(
      409,
      `The config defines ${quote(name)}. Change it there, or use another name`,
    );
  };
  /** `seen` is the revision given in the body. The headers take precedence over it. */
  const edit = async (request: FastifyRequest, change: AudienceEdit, seen?: number) => {
    const inHeaders = revisionInHeaders(request);
    const edited = await service.audiences().edit({ ...change, expected: inHeaders ?? seen });
    if (!('refusal' in edited)) return edited;
    if (edited.refusal === 'unknown') throw noSuchAudience(change.name);
    if (edited.refusal === 'full')
      throw new HttpError(409, `There are ${MOST_AUDIENCES} saved audiences. Delete one first`);
    throw new HttpError(
      inHeaders === undefined ? 409 : 412,
      inHeaders === 0
        ? `There is already an audience ${quote(change.name)}`
        : `${quote(change.name)} has been changed or deleted since you read it. Read it again, and redo your change`,
    );
  };

  server.get('/audiences/:name', GET_AUDIENCE, async ({ params: { name } }, reply) => {
    const settings = await service.audiences().settingsOf(name);
    if (!settings) throw noSuchAudience(name);
    if (settings.revision !== null) reply.header('etag', etagOf(settings.revision));
    return settings;
  });
  server.put('/audiences/:name', PUT_AUDIENCE, async (request, reply) => {
    const { name } = request.params;
    refuseIfInConfig(name);
    checkName(name);
    const { revision: seen = null, ...values } = valuesIn(request);
    if (seen !== null && !Number.isSafeInteger(seen))
      throw new HttpError(400, 'revision: must be the number that GET gave');
    const definition = parseDefinition(values, config);
    const { revision, isNew } = await edit(
      request,
      { name, definition },
      (seen as number | null) ?? undefined,
    );
    return reply
      .code(isNew ? 201 : 200)
      .header('etag', etagOf(revision))
      .send({ ...definition, revision });
  });
  server.delete('/audiences/:name', DELETE_AUDIENCE, async (request, reply) => {
    const { name } = request.params;
    refuseIfInConfig(name);
    await edit(request, { name, definition: null });
    return reply.code(204).send(null);
  });
}
