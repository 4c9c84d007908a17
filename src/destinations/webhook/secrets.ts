import { UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { readSecret, secretOfAudience } from '../../config/secrets.js';

/** By audience. They are kept apart from the config, which may be printed. */
export type WebhookSecrets = Record<string, string>;

const PREFIX = 'whsec_';
const FORM = /^whsec_[A-Za-z0-9+/]{16,}={0,2}$/;

export const keyOfSecret = (secret: string): Buffer =>
  Buffer.from(secret.slice(PREFIX.length), 'base64');

function inVariables(audience: string): { name: string; secret: string | undefined } {
  const name = secretOfAudience(audience);
  return { name, secret: readSecret(name) };
}

/** `find` gives an audience's secret, and what the user knows it as. */
export function webhookSecretsOf({ audiences }: Config, find = inVariables): WebhookSecrets {
  const secrets: WebhookSecrets = {};
  for (const [audience, { webhook }] of Object.entries(audiences)) {
    if (webhook === undefined) continue;
    const { name, secret } = find(audience);
    if (secret === undefined || !FORM.test(secret)) {
      throw new UsageError(
        `The webhook of ${audience} needs a secret to sign with, and ${name} is ${secret === undefined ? 'not set' : `not ${PREFIX} and base64`}. Make one with: echo ${PREFIX}$(openssl rand -base64 32)`,
      );
    }
    secrets[audience] = secret;
  }
  return secrets;
}
