import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { messageOf, UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { readSecret, type SECRETS } from '../../config/secrets.js';
import { Registry } from '../../ingest/records/registry.js';
import { Brokers } from '../../kafka/brokers.js';
import type { Login } from '../../kafka/sasl.js';
import { mskTokens, oauthTokens, type Tokens } from './tokens.js';

type KafkaConfig = Config['kafka'];

/** Reads the certificates and secrets now, so that a missing one stops Shoal before it starts. */
export function brokersOf({ brokers = [], tls, sasl }: KafkaConfig): Brokers {
  if (!sasl && process.env.SHOAL_KAFKA_SASL_PASSWORD) {
    throw new UsageError(
      'SHOAL_KAFKA_SASL_PASSWORD is set, but not kafka.sasl.mechanism and kafka.sasl.username.',
    );
  }
  if (sasl?.mechanism === 'aws-msk-iam' && !tls)
    throw new UsageError('Amazon MSK takes IAM logins only over TLS. Set kafka.tls: true.');
  return new Brokers(
    brokers,
    tls ? secureContextOf(tls === true ? {} : tls) : undefined,
    sasl && loginOf(sasl),
  );
}

function loginOf(sasl: NonNullable<KafkaConfig['sasl']>): Login {
  const { mechanism, username = '', tokenUrl = '', clientId = '', extensions } = sasl;
  if (mechanism === 'aws-msk-iam') return { mechanism, token: mskTokens(sasl.region as string) };
  if (mechanism === 'oauthbearer') {
    const secret = passwordOf(
      'kafka.sasl.clientId',
      'SHOAL_KAFKA_SASL_CLIENT_SECRET',
      sasl.clientSecretFile,
    );
    return { mechanism, extensions, token: oauthTokens({ ...sasl, tokenUrl, clientId }, secret) };
  }
  const password = passwordOf(
    'kafka.sasl.username',
    'SHOAL_KAFKA_SASL_PASSWORD',
    sasl.passwordFile,
  );
  return { mechanism, username, password };
}

function registryTokens({
  registryOauth: oauth,
  registryTokenFile: file,
}: KafkaConfig): Tokens | undefined {
  if (oauth) {
    const variable = 'SHOAL_KAFKA_REGISTRY_OAUTH_CLIENT_SECRET';
    return oauthTokens(
      oauth,
      passwordOf('kafka.registryOauth.clientId', variable, oauth.clientSecretFile),
    );
  }
  // Read the token on each use, because another process may be renewing its file.
  const read = (): string | undefined => readSecret('SHOAL_KAFKA_REGISTRY_TOKEN', file);
  return read() === undefined ? undefined : async () => read() as string;
}

export function registryOf(config: KafkaConfig): Registry | undefined {
  const { registry, registryUsername: username, registryPasswordFile: file } = config;
  if (registry === undefined) return undefined;
  const password =
    username && passwordOf('kafka.registryUsername', 'SHOAL_KAFKA_REGISTRY_PASSWORD', file);
  const token = registryTokens(config);
  if (token && username)
    throw new UsageError('The registry takes a bearer token or kafka.registryUsername, not both.');
  return new Registry(registry, {
    login: username && password ? { username, password } : undefined,
    token,
    headers: config.registryHeaders,
    ca: readCertificates('kafka.registryCaFile', config.registryCaFile),
  });
}

function passwordOf(setting: string, name: keyof typeof SECRETS, file: string | undefined): string {
  const password = readSecret(name, file);
  if (password !== undefined) return password;
  throw new UsageError(
    `${setting} needs a ${name.endsWith('SECRET') ? 'secret' : 'password'}. Set ${name} or ${name}_FILE.`,
  );
}

function secureContextOf(tls: Exclude<KafkaConfig['tls'], boolean>): SecureContext {
  const options = {
    ca: readCertificates('kafka.tls.caFile', tls.caFile),
    cert: readCertificates('kafka.tls.certFile', tls.certFile),
    key: readPem('kafka.tls.keyFile', tls.keyFile),
    passphrase: readSecret('SHOAL_KAFKA_TLS_PASSPHRASE', tls.passphraseFile),
  };
  try {
    return createSecureContext(options);
  } catch (error) {
    throw new UsageError(
      `kafka.tls.keyFile: cannot use the key (${messageOf(error)}). It must be in PEM and belong to kafka.tls.certFile; if it is encrypted, check SHOAL_KAFKA_TLS_PASSPHRASE.`,
    );
  }
}

/** Validates the PEM, because Node accepts any text as a CA list and then trusts no certificate. */
function readCertificates(setting: string, file: string | undefined): string | undefined {
  const pem = readPem(setting, file);
  try {
    if (pem !== undefined) new X509Certificate(pem);
    return pem;
  } catch {
    throw new UsageError(
      `${setting}: ${file} holds no certificate in PEM. Convert a Java or PKCS #12 store first.`,
    );
  }
}

function readPem(setting: string, file: string | undefined): string | undefined {
  if (file?.includes('-----BEGIN')) throw new UsageError(`${setting}: must be a path, not PEM.`);
  try {
    return file === undefined ? undefined : readFileSync(file, 'utf8');
  } catch (error) {
    throw new UsageError(`${setting}: ${messageOf(error)}`);
  }
}
