// One request by the Standard Webhooks specification (standardwebhooks.com).
import { createHmac } from 'node:crypto';
import { Agent, request as requestPlainly } from 'node:http';
import { request as requestSecurely, Agent as SecureAgent } from 'node:https';
import type { AudienceChange } from '../../audiences/membership.js';
import { codeOf } from '../../base/errors.js';
import { keyOfSecret } from './secrets.js';

const TIMEOUT_MS = 15_000;
const LONGEST_PAUSE_MS = 3_600_000;

export interface Failure {
  /** It holds nothing of the address or the answer's body, since either may hold a secret. */
  reason: string;
  /** What Retry-After asked for. */
  pauseMs?: number;
  /** 410: the receiver wants no more of it. */
  isFinal?: boolean;
}

/** Retry-After is a number of seconds, or a date. */
function pauseOf(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  const ms = /^\d+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now();
  return ms > 0 ? Math.min(LONGEST_PAUSE_MS, ms) : undefined;
}

export class Poster {
  readonly #url: URL;
  readonly #key: Buffer;
  readonly #agent: Agent;

  constructor(url: string, secret: string) {
    this.#url = new URL(url);
    this.#key = keyOfSecret(secret);
    // With a timeout, the agent lets an idle connection go before the server that has named its own does.
    const options = { keepAlive: true, timeout: TIMEOUT_MS };
    this.#agent = this.#url.protocol === 'https:' ? new SecureAgent(options) : new Agent(options);
  }

  /** Undefined if it was taken. Any answer but a 2xx is a failure, a redirect too. */
  post(change: AudienceChange): Promise<Failure | undefined> {
    const body = JSON.stringify(change);
    const timestamp = Math.floor(Date.now() / 1000);
    const signed = createHmac('sha256', this.#key).update(`${change.id}.${timestamp}.${body}`);
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'shoal',
      'webhook-id': change.id,
      'webhook-timestamp': String(timestamp),
      'webhook-signature': `v1,${signed.digest('base64')}`,
    };
    const send = this.#url.protocol === 'https:' ? requestSecurely : requestPlainly;
    return new Promise((resolve) => {
      const request = send(this.#url, { method: 'POST', headers, agent: this.#agent }, (answer) => {
        const { statusCode: status = 0 } = answer;
        const pauseMs = pauseOf(answer.headers['retry-after']);
        const failure = { reason: `it answered ${status}`, pauseMs, isFinal: status === 410 };
        // The status decides. The body is only read off, so that the connection can be used again.
        answer.on('error', () => undefined).resume();
        resolve(status >= 200 && status < 300 ? undefined : failure);
      });
      const timer = setTimeout(() => {
        resolve({ reason: `no answer in ${TIMEOUT_MS / 1000} s` });
        request.destroy();
      }, TIMEOUT_MS);
      request.on('close', () => clearTimeout(timer));
      request.on('error', (error) => resolve({ reason: String(codeOf(error) ?? 'it broke off') }));
      request.end(body);
    });
  }

  close(): void {
    this.#agent.destroy();
  }
}
