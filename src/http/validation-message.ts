import type { FastifyError, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { printable } from '../events/refusal.js';

/** Explains a failed schema validation, as in `limit must be a whole number from 1 to 10000`. */
export function validationMessage(
  { validation = [], validationContext }: FastifyError,
  { routeOptions }: FastifyRequest,
): string {
  const schema = validationContext && routeOptions.schema?.[validationContext];
  const known = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  const mistakes = validation.map(({ keyword, instancePath, message, params }) =>
    keyword === 'unrecognized_keys'
      ? `${[params.keys].flat().join(', ')} is not one of the parameters ${known.join(', ')}`
      : `${instancePath.slice(1)} ${message}`,
  );
  return printable(mistakes.join('; '));
}
