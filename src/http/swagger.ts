// Configures @fastify/swagger, which builds the OpenAPI document from the routes' zod schemas.
import { createRequire } from 'node:module';
import swagger, { type SwaggerTransform, type SwaggerTransformObject } from '@fastify/swagger';
import type { FastifySchema } from 'fastify';
import {
  createJsonSchemaTransform,
  createJsonSchemaTransformObject,
} from 'fastify-type-provider-zod';
import type { z } from 'zod';
import { type Access, ALLOWED_ROLES, PERMISSIONS } from './access.js';
import { failure, type Server } from './route-schema.js';
import { ROLES, type Role, TOKEN_VARIABLES } from './tokens.js';

type Responses = Record<string, object>;

const zodToJsonConfig = {
  /** Objects stay open to further fields, because a later version may add some to its responses. */
  override({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
    if (jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties;
  },
};
const convertRoute = createJsonSchemaTransform({ zodToJsonConfig });
const addNamedSchemas = createJsonSchemaTransformObject({ zodToJsonConfig });

const RETRY_AFTER = { 'Retry-After': { description: 'In seconds.', type: 'integer' } };

const schemeOf = (role: Role): string => (role === 'full' ? 'token' : `${role}Token`);

/** The errors that follow from a route's access rule and its parameters. */
function impliedErrors(access: Access, { params, querystring, headers }: FastifySchema): Responses {
  const errors: Responses = {};
  if (params ?? querystring ?? headers) errors[400] = failure('A parameter is wrong.');
  if (access === 'probe') return errors;
  errors[403] = failure('The request comes from another site, or its token does not allow it.');
  if (access === 'public') return errors;
  errors[401] = failure(`The ${access === 'signed' ? 'signature' : 'token'} is missing or wrong.`);
  if (access !== 'metrics') errors[503] = failure('Starting, stopping or rebalancing. Try again.');
  return errors;
}

const describeRoute =
  (hasTokens: boolean): SwaggerTransform =>
  (input) => {
    const { access = 'full' } = input.route.config ?? {};
    const { rawBody, response, ...given } = input.schema;
    // The type provider converts a map of media types only in a response, so pass the body as a
    // response.
    const contents = {
      ...impliedErrors(access, given),
      ...(response as Responses),
      ...(rawBody && { body: { content: rawBody } }),
    };
    const { schema, url } = convertRoute({ ...input, schema: { ...given, response: contents } });
    const { body, ...responses } = (schema.response ?? {}) as Responses;
    for (const status of ['429', '503'])
      responses[status] &&= { ...responses[status], headers: RETRY_AFTER };
    const roles = (hasTokens && ALLOWED_ROLES[access]) || [];
    const security = roles.map((role) => ({ [schemeOf(role)]: [] }));
    return { url, schema: { ...schema, body, response: responses, security } };
  };

/** The type provider adds a copy `NameInput` of each named schema. No route refers to those. */
const describeComponents: SwaggerTransformObject = (input) => {
  const document = addNamedSchemas(input);
  const schemas = ('components' in document && document.components?.schemas) || {};
  for (const name of Object.keys(schemas)) if (name.endsWith('Input')) delete schemas[name];
  return document;
};

/** Only the routes that are added after this call are documented. */
export async function registerSwagger(server: Server, hasTokens: boolean): Promise<void> {
  const { version, description } = createRequire(import.meta.url)('../../package.json');
  const securitySchemes = Object.fromEntries(
    ROLES.map((role) => {
      const description = `${TOKEN_VARIABLES[role]}: may ${PERMISSIONS[role]}.`;
      return [schemeOf(role), { type: 'http', scheme: 'bearer', description } as const];
    }),
  );
  await server.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Shoal', version, description },
      components: { securitySchemes },
    },
    convertConstToEnum: false,
    transform: describeRoute(hasTokens),
    transformObject: describeComponents,
  });
}
