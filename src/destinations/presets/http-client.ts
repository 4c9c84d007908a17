import { setMaxListeners } from 'node:events';
import { Agent, type IncomingMessage, request as requestPlainly } from 'node:http';
import { request as requestSecurely, Agent as SecureAgent } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import { codeOf } from '../../base/errors.js';
import { RequestFailure } from './preset.js';

const TIMEOUT_MS = 15_000;
const MAX_PAUSE_MS = 3_600_000;
const MAX_BODY_LENGTH = 2 ** 23;

export interface Request {
  method: 'GET' | 'POST' | 'PATCH';
  /** Appended to the destination's URL. Without it, that URL is used as it is. */
  path?: string;
  headers: Record<string, string>;
  body?: string;
  /** Resolve as soon as the status is known. */
  ignoresBody?: boolean;
}

export interface Answer {
  status: number;
  /** The delay from the Retry-After header. */
  pauseMs: number | undefined;
  body: string;
}

export const isSuccess = ({ status }: Answer): boolean => status >= 200 && status < 300;

export const failureOf = (answer: Answer, kind?: RequestFailure['kind']): RequestFailure =>
  new RequestFailure(`it answered ${answer.status}`, kind, answer.pauseMs);

/** Undefined if the body is not JSON of that shape. */
export function tryParse<Value>({ body }: Answer, schema: z.ZodType<Value>): Value | undefined {
  try {
    return schema.parse(JSON.parse(body));
  } catch {
    return undefined;
  }
}

/** Throws unless the request succeeded, with a body of that shape. */
export function parse<Value>(answer: Answer, schema: z.ZodType<Value>): Value {
  if (!isSuccess(answer)) throw failureOf(answer);
  const value = tryParse(answer, schema);
  if (value === undefined) throw new RequestFailure('its answer is not of the documented form');
  return value;
}

/** Retry-After is a number of seconds, or a date. */
function pauseOf(header: string | undefined): number | undefined {
  if (header === undefined) return undefined;
  const ms = /^\d+$/.test(header) ? 1000 * Number(header) : Date.parse(header) - Date.now();
  return ms > 0 ? Math.min(MAX_PAUSE_MS, ms) : undefined;
}

/**
 * An HTTP client for one destination. It follows no redirects, so secrets cannot leak to another
 * host.
 */
export class HttpClient {
  readonly #agent: Agent;
  readonly #request: typeof requestPlainly;
  readonly #closing = new AbortController();

  constructor(private readonly url: string) {
    const isSecure = new URL(url).protocol === 'https:';
    // With a timeout set, the agent closes an idle connection before the server's Keep-Alive limit.
    const options = { keepAlive: true, timeout: TIMEOUT_MS };
    this.#agent = isSecure ? new SecureAgent(options) : new Agent(options);
    this.#request = isSecure ? requestSecurely : requestPlainly;
    setMaxListeners(0, this.#closing.signal);
  }

  /** Rejects with a `RequestFailure` if no complete response arrives. */
  async send({ method, path, headers, body, ignoresBody }: Request): Promise<Answer> {
    this.#closing.signal.throwIfAborted();
    const url = path === undefined ? this.url : this.url.replace(/\/+$/, '') + path;
    const options = { method, headers: { 'user-agent': 'shoal', ...headers }, agent: this.#agent };
    return new Promise((resolve, reject) => {
      const fail = (reason: string): void => {
        reject(new RequestFailure(reason));
        request.destroy();
      };
      const onError = (error: Error): void => fail(String(codeOf(error) ?? 'it broke off'));
      const onResponse = (response: IncomingMessage): void => {
        const pauseMs = pauseOf(response.headers['retry-after']);
        const answer = { status: response.statusCode ?? 0, pauseMs, body: '' };
        // Even a body that is ignored is read, so that the connection can be reused.
        if (ignoresBody) resolve(answer);
        response.setEncoding('utf8').on('data', (text: string) => {
          answer.body += text;
          if (answer.body.length > MAX_BODY_LENGTH) fail('its answer is too long');
        });
        response.on('error', onError).on('end', () => resolve(answer));
      };
      const request = this.#request(url, options, onResponse);
      const timer = setTimeout(fail, TIMEOUT_MS, `no answer in ${TIMEOUT_MS / 1000} s`);
      request.on('close', () => clearTimeout(timer)).on('error', onError);
      request.end(body);
    });
  }

  /** Rejects if the client is closed meanwhile. */
  async wait(ms: number): Promise<void> {
    if (ms > 0) await sleep(ms, undefined, { signal: this.#closing.signal });
  }

  close(): void {
    this.#closing.abort();
    this.#agent.destroy();
  }
}
