import type { SecureContext } from 'node:tls';
import type { SASLOptions } from 'kafkajs';
import { Fault, messageOf } from '../base/errors.js';
import { type Login, saslOptionsOf, TOKEN_REFUSED } from './sasl.js';

/** kafkajs reports a connection that is lost during SASL authentication as a failed login. */
const LOST = /Connection (error|timeout)|Closed connection|Not connected|timed out/;
const CLIENT_CERT_REFUSED = /ALERT_(BAD_CERT|CERTIFICATE|UNKNOWN_CA|UNSUPPORTED_CERT)/;

interface Cause extends Error {
  type?: string;
  code?: unknown;
  errors?: Cause[];
}

/**
 * Unwraps an error into its chain of causes, outermost first. kafkajs wraps an error once for each
 * layer that retried it, and aggregates per-topic errors in `errors`, of which this follows the
 * first.
 */
export function causesOf(error: unknown): Cause[] {
  if (!(error instanceof Error)) return [];
  return [error, ...causesOf((error as Cause).errors?.[0] ?? error.cause)];
}

/** Whether a Node error code means that the peer's TLS certificate failed verification. */
export function isUntrusted(code: string): boolean {
  return /CERT|SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/.test(code);
}

/** Whether the error is an authorization failure, which means that an ACL is missing. */
export function isDenied(error: unknown): boolean {
  return causesOf(error).some(({ type }) => type?.endsWith('_AUTHORIZATION_FAILED'));
}

/** A cluster's bootstrap addresses, with its TLS and SASL settings. */
export class Brokers {
  /** Private, so that no log line or dump of this object can hold the password. */
  readonly #login: Login | undefined;

  constructor(
    readonly addresses: readonly string[],
    readonly tls?: SecureContext,
    login?: Login,
  ) {
    this.#login = login;
  }

  /** Returns new options on each call, because kafkajs mutates them. */
  sasl(): SASLOptions | undefined {
    return this.#login && saslOptionsOf(this.#login);
  }

  toString(): string {
    return `Kafka at ${this.addresses.join(',')}`;
  }

  /**
   * Converts a kafkajs error into one for the user: a `Fault` if authentication, authorization or
   * TLS verification failed, and otherwise a plain error, which the caller may retry.
   */
  explain(error: unknown): Error {
    const causes = causesOf(error);
    const fault = causes.find((cause) => cause instanceof Fault);
    if (fault) return fault;
    const reason = messageOf(causes.at(-1) ?? error).split('\n')[0];
    const labels = causes.map(({ name, type, code }) => `${name} ${type} ${code}`).join(' ');
    const remedy = this.#remedyFor(labels, reason);
    if (remedy) return new Fault(`${this} ${remedy}`);
    if (!/ConnectionClosed|ECONNRESET|ERR_SSL/.test(labels)) return new Error(reason);
    // A listener with another security protocol just closes the connection. So does a broker that
    // is shutting down, so this error stays retriable and only adds a hint.
    const protocol = `${this.#login ? 'SASL_' : ''}${this.tls ? 'SSL' : 'PLAINTEXT'}`;
    return new Error(
      `${reason} (if that listener is not ${protocol}, set kafka.tls and kafka.sasl)`,
    );
  }

  #remedyFor(labels: string, reason: string): string | undefined {
    const login = this.#login;
    const mechanism = login?.mechanism;
    if (labels.includes('UNSUPPORTED_SASL_MECHANISM')) {
      return `does not offer SASL ${mechanism}. Check kafka.sasl.mechanism.`;
    }
    if (labels.includes('ILLEGAL_SASL_STATE')) {
      return this.#login
        ? 'does not use SASL on that listener. Remove kafka.sasl, or check the port.'
        : 'requires a SASL login. Set kafka.sasl.';
    }
    if (
      labels.includes('SASLAuthenticationError') &&
      !LOST.test(reason) &&
      login &&
      'username' in login
    ) {
      return `refused the user name or password of "${login.username}" (SASL ${mechanism}). Check kafka.sasl.username and SHOAL_KAFKA_SASL_PASSWORD.`;
    }
    if (labels.includes(TOKEN_REFUSED)) {
      const remedy =
        mechanism === 'oauthbearer'
          ? 'kafka.sasl.scope, audience and extensions'
          : 'kafka.sasl.region, and that the role has kafka-cluster:Connect';
      return `refused the token (${reason}). Check ${remedy}.`;
    }
    if (CLIENT_CERT_REFUSED.test(labels)) {
      return 'requires a client certificate that it trusts. Check kafka.tls.certFile and kafka.tls.keyFile.';
    }
    if (isUntrusted(labels)) {
      return `has a certificate that Shoal does not trust (${reason}). Check kafka.tls.caFile and the host's name.`;
    }
    return labels.includes('_AUTHORIZATION_FAILED')
      ? `denied a request (${reason}). "shoal doctor" lists the rights that are missing.`
      : undefined;
  }
}
