import { UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { readSecret, secretOfAudience } from '../../config/secrets.js';

/** By audience. They are kept apart from the config, which may be printed. */
export type WebhookSecrets = Record<string, string>;

const PREFIX = 'whsec_';
const FORM = /^whsec_[A-Za-z0-9+/]+={0,2}$/;
/** As the Standard Webhooks specification requires. */
const [LEAST_BYTES, MOST_BYTES] = [24, 64];

/** During a rotation there are several, separated by white space. */
const secretsIn = (text: string): string[] => text.trim().split(/\s+/);

const keyOf = (secret: string): Buffer => Buffer.from(secret.slice(PREFIX.length), 'base64');

export const keysOf = (text: string): Buffer[] => secretsIn(text).map(keyOf);

function faultOf(text: string | undefined): string | undefined {
  if (text === undefined) return 'is not set';
  if (!secretsIn(text).every((secret) => FORM.test(secret))) return `is not ${PREFIX} and base64`;
  const key = keysOf(text).find(({ length }) => length < LEAST_BYTES || length > MOST_BYTES);
  return (
    key && `has a key of ${key.length} bytes, where ${LEAST_BYTES} to ${MOST_BYTES} are needed`
  );
}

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
    const fault = faultOf(secret);
    if (secret === undefined || fault) {
      throw new UsageError(
        `The webhook of ${audience} needs a secret to sign with, and ${name} ${fault}. Make one with: echo ${PREFIX}$(openssl rand -base64 32)`,
      );
    }
    secrets[audience] = secret;
  }
  return secrets;
}
