import { type IncomingMessage, request as requestPlainly } from 'node:http';
import { request as requestSecurely } from 'node:https';

export interface Outgoing {
  method?: string;
  headers?: Record<string, string>;
  body?: Buffer | string;
  /** The idle timeout, which applies before and during the response. */
  silenceMs: number;
}

/**
 * Makes an HTTP request. `fetch` is unsuitable: it refuses some ports, and would normalize away a
 * customer id of `..` in the path.
 */
export function exchange(base: string, path: string, outgoing: Outgoing): Promise<IncomingMessage> {
  const { method, headers, body, silenceMs } = outgoing;
  const url = new URL(base);
  const send = url.protocol === 'https:' ? requestSecurely : requestPlainly;
  const options = { method, headers, path: url.pathname.replace(/\/$/, '') + path };
  return new Promise((resolve, reject) => {
    const request = send(url, { ...options, timeout: silenceMs }, resolve);
    request.on('timeout', () => request.destroy(new Error(`no answer in ${silenceMs / 1000} s`)));
    request.on('error', reject).end(body);
  });
}
