import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContext } from 'node:tls';
import { messageOf, UsageError } from '../../base/errors.js';
import type { Config } from '../../config/schema.js';
import { readSecret, type SECRETS } from '../../config/secrets.js';
import { Brokers } from './client/brokers.js';
import { Registry } from './serde/registry.js';

type KafkaConfig = Config['kafka'];

/** Reads the certificates and secrets now, so that a missing one stops Shoal before it starts. */
export function brokersOf({ brokers = [], tls, sasl }: KafkaConfig): Brokers {
  if (!sasl && process.env.SHOAL_KAFKA_SASL_PASSWORD) {
    throw new UsageError(
      'SHOAL_KAFKA_SASL_PASSWORD is set, but not kafka.sasl.mechanism and kafka.sasl.username.',
    );
  }
  const login = sasl && {
    mechanism: sasl.mechanism,
    username: sasl.username,
    password: passwordOf('kafka.sasl.username', 'SHOAL_KAFKA_SASL_PASSWORD', sasl.passwordFile),
  };
  return new Brokers(brokers, tls ? secureContextOf(tls === true ? {} : tls) : undefined, login);
}

export function registryOf(config: KafkaConfig): Registry | undefined {
  const { registry, registryUsername: username, registryPasswordFile: file } = config;
  if (registry === undefined) return undefined;
  const password =
    username && passwordOf('kafka.registryUsername', 'SHOAL_KAFKA_REGISTRY_PASSWORD', file);
  return new Registry(registry, {
    login: username && password ? { username, password } : undefined,
    ca: readCertificates('kafka.registryCaFile', config.registryCaFile),
  });
}

function passwordOf(setting: string, name: keyof typeof SECRETS, file: string | undefined): string {
  const password = readSecret(name, file);
  if (password !== undefined) return password;
  throw new UsageError(`${setting} needs a password. Set ${name} or ${name}_FILE.`);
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

/** Node takes any text as a list of authorities, and then trusts nobody. */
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
