// The building blocks of a route's `schema`, which both validates requests and documents the route.
import type {
  FastifyBaseLogger,
  FastifyInstance,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import type { ZodTypeProvider } from 'fastify-type-provider-zod';
import type { z } from 'zod';
import { NAMED_SCHEMAS } from './answer-schemas.js';

/** A Fastify instance whose handlers take their types from the zod schemas of their routes. */
export type Server = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** A response of one media type. */
export const answer = <Schema extends z.ZodType>(
  description: string,
  schema: Schema,
  mediaType = 'application/json',
): { description: string; content: Record<string, { schema: Schema }> } => ({
  description,
  content: { [mediaType]: { schema } },
});

/** A response with the body `{"error": …}`. */
export const failure = (description: string) => answer(description, NAMED_SCHEMAS.Error);
