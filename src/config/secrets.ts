import { readFileSync } from 'node:fs';
import { codeOf, UsageError } from '../base/errors.js';

/**
 * Secrets are not settings: they never appear in a config file or on a command line. Each comes from
 * its variable `NAME`, or from the file that `NAME_FILE` names.
 */
export const SECRETS = {
  SHOAL_TOKEN: 'The HTTP token that may do everything. It must be the same on every instance.',
  SHOAL_CAMPAIGN_TOKEN: 'The HTTP token that may read, manage audiences and adopt proposals.',
  SHOAL_READ_TOKEN: 'The HTTP token that may only read: the page, customers, lists and /metrics.',
  SHOAL_SEND_TOKEN: 'The HTTP token that may only send events.',
  SHOAL_METRICS_TOKEN: 'The HTTP token that may only read /metrics.',
  SHOAL_KAFKA_SASL_PASSWORD: 'The password of kafka.sasl.username.',
  SHOAL_KAFKA_SASL_CLIENT_SECRET: 'The secret of kafka.sasl.clientId.',
  SHOAL_KAFKA_REGISTRY_OAUTH_CLIENT_SECRET: 'The secret of kafka.registryOauth.clientId.',
  SHOAL_KAFKA_REGISTRY_TOKEN:
    'A bearer token for the registry. If it comes from a file, the file is read again for each request.',
  SHOAL_SOURCE_NAME_SECRET:
    "A source's signing secret or write key. NAME is the source's name in capitals, with _ in place of -.",
  SHOAL_AUDIENCE_NAME_SECRET:
    "The signing secret of an audience's own webhook: whsec_, followed by 24 to 64 random bytes in base64. To rotate it, give two, separated by a space.",
  SHOAL_DESTINATION_NAME_SECRET:
    "A destination's secret: Klaviyo's private API key, the Shopify app's client secret, or a webhook's signing secret, as for an audience.",
  SHOAL_KAFKA_TLS_PASSPHRASE: 'The passphrase of kafka.tls.keyFile.',
  SHOAL_KAFKA_REGISTRY_PASSWORD: 'The password of kafka.registryUsername.',
};

type NamedSecret = `SHOAL_${'SOURCE' | 'AUDIENCE' | 'DESTINATION'}_${string}_SECRET`;

const inVariable = (name: string): string => name.toUpperCase().replaceAll('-', '_');

export const secretOfSource = (name: string): NamedSecret =>
  `SHOAL_SOURCE_${inVariable(name)}_SECRET`;

export const secretOfAudience = (name: string): NamedSecret =>
  `SHOAL_AUDIENCE_${inVariable(name)}_SECRET`;

export const secretOfDestination = (name: string): NamedSecret =>
  `SHOAL_DESTINATION_${inVariable(name)}_SECRET`;

export const isNamedSecret = (variable: string): boolean =>
  /^SHOAL_(SOURCE|AUDIENCE|DESTINATION)_\w+_SECRET(_FILE)?$/.test(variable);

export function readSecret(
  name: keyof typeof SECRETS | NamedSecret,
  file = process.env[`${name}_FILE`],
): string | undefined {
  if (process.env[name]) return process.env[name];
  if (!file) return undefined;
  let text: string;
  try {
    text = readFileSync(file, 'utf8');
  } catch (error) {
    // Not the path: it may be the secret itself, put in the wrong variable.
    throw new UsageError(`Cannot read the file that should hold ${name}: ${codeOf(error)}.`);
  }
  // Editors and `echo` end the line.
  const secret = text.replace(/^\uFEFF|[\r\n]+$/g, '');
  if (secret === '') throw new UsageError(`${file} should hold ${name}, and is empty.`);
  return secret;
}
