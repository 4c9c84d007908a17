import { UsageError } from '../base/errors.js';
import { readSecret, secretOfAudience, secretOfDestination } from '../config/secrets.js';
import { audienceOfWebhook, type Destination } from '../models/definitions/destination.js';
import { PRESETS } from './presets/all.js';

/** The secret of each destination. Secrets are kept apart from the config, which may be printed. */
export type DestinationSecrets = Record<string, string>;

/** Gives a destination's secret, and the name by which the user knows it. */
type FindSecret = (destination: string) => { name: string; secret: string | undefined };

const inVariables: FindSecret = (destination) => {
  const audience = audienceOfWebhook(destination);
  const name = audience ? secretOfAudience(audience) : secretOfDestination(destination);
  return { name, secret: readSecret(name) };
};

/** The start of a sentence about a destination. */
export function titleOf(destination: string): string {
  const audience = audienceOfWebhook(destination);
  return audience ? `The webhook of ${audience}` : `The destination ${destination}`;
}

/** Throws a `UsageError` if the secret is missing, or is not of the form that the preset needs. */
export function secretOf(destination: Destination, find = inVariables): string {
  const { need, advice, faultOf } = PRESETS[destination.preset].secret;
  const { name, secret } = find(destination.name);
  const fault = secret === undefined ? 'is not set' : faultOf(secret);
  if (secret !== undefined && !fault) return secret;
  throw new UsageError(
    `${titleOf(destination.name)} needs ${need}, and ${name} ${fault}. ${advice}`,
  );
}

export const secretsOf = (all: readonly Destination[], find: FindSecret): DestinationSecrets =>
  Object.fromEntries(all.map((each) => [each.name, secretOf(each, find)]));
