import type { SecureContext } from 'node:tls';
import type { SASLOptions } from 'kafkajs';
import { Fault, messageOf } from '../base/errors.js';
import { type Login, saslOptionsOf, TOKEN_REFUSED } from './sasl.js';

/** kafkajs reports a connection that is lost in mid-login as a failed login. */
const LOST = /Connection (error|timeout)|Closed connection|Not connected|timed out/;
const OURS_REFUSED = /ALERT_(BAD_CERT|CERTIFICATE|UNKNOWN_CA|UNSUPPORTED_CERT)/;

interface Cause extends Error {
  type?: string;
  code?: unknown;
  errors?: Cause[];
}

/** kafkajs wraps an error once for each layer that retried it, and gathers those of topics. */
export function causesOf(error: unknown): Cause[] {
  if (!(error instanceof Error)) return [];
  return [error, ...causesOf((error as Cause).errors?.[0] ?? error.cause)];
}

/** Whether Node's code for an error says that the other side's certificate did not pass. */
export function isUntrusted(code: string): boolean {
  return /CERT|SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/.test(code);
}

/** Whether the brokers know who is asking, and an ACL is missing. */
export function isDenied(error: unknown): boolean {
  return causesOf(error).some(({ type }) => type?.endsWith('_AUTHORIZATION_FAILED'));
}

/** Where a cluster is, and how to be let in. */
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

  /** Anew each time, because kafkajs writes to them. */
  sasl(): SASLOptions | undefined {
    return this.#login && saslOptionsOf(this.#login);
  }

  toString(): string {
    return `Kafka at ${this.addresses.join(',')}`;
  }

  /** A Fault if the brokers have turned us away; otherwise an error that a retry may mend. */
  explain(error: unknown): Error {
    const causes = causesOf(error);
    const fault = causes.find((cause) => cause instanceof Fault);
    if (fault) return fault;
    const reason = messageOf(causes.at(-1) ?? error).split('\n')[0];
    const marks = causes.map(({ name, type, code }) => `${name} ${type} ${code}`).join(' ');
    const remedy = this.#remedyFor(marks, reason);
    if (remedy) return new Fault(`${this} ${remedy}`);
    if (!/ConnectionClosed|ECONNRESET|ERR_SSL/.test(marks)) return new Error(reason);
    // A listener of another protocol only hangs up, and so does a broker that is stopping.
    const spoken = `${this.#login ? 'SASL_' : ''}${this.tls ? 'SSL' : 'PLAINTEXT'}`;
    return new Error(`${reason} (if that listener is not ${spoken}, set kafka.tls and kafka.sasl)`);
  }

  #remedyFor(marks: string, reason: string): string | undefined {
    const login = this.#login;
    const mechanism = login?.mechanism;
    if (marks.includes('UNSUPPORTED_SASL_MECHANISM')) {
      return `does not offer SASL ${mechanism}. Check kafka.sasl.mechanism.`;
    }
    if (marks.includes('ILLEGAL_SASL_STATE')) {
      return this.#login
        ? 'takes no SASL on that listener. Remove kafka.sasl, or check the port.'
        : 'wants a login. Set kafka.sasl.';
    }
    if (
      marks.includes('SASLAuthenticationError') &&
      !LOST.test(reason) &&
      login &&
      'username' in login
    ) {
      return `refused the user name or password of "${login.username}" (SASL ${mechanism}). Check kafka.sasl.username and SHOAL_KAFKA_SASL_PASSWORD.`;
    }
    if (marks.includes(TOKEN_REFUSED)) {
      const remedy =
        mechanism === 'oauthbearer'
          ? 'kafka.sasl.scope, audience and extensions'
          : 'kafka.sasl.region, and that the role has kafka-cluster:Connect';
      return `refused the token (${reason}). Check ${remedy}.`;
    }
    if (OURS_REFUSED.test(marks)) {
      return 'wants a client certificate that it trusts. Check kafka.tls.certFile and kafka.tls.keyFile.';
    }
    if (isUntrusted(marks)) {
      return `has a certificate that Shoal does not trust (${reason}). Check kafka.tls.caFile and the host's name.`;
    }
    return marks.includes('_AUTHORIZATION_FAILED')
      ? `denied a request (${reason}). "shoal doctor" lists the rights that are missing.`
      : undefined;
  }
}
