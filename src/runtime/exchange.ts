import { type IncomingMessage, request as requestPlainly } from 'node:http';
import { request as requestSecurely } from 'node:https';

export interface Outgoing {
  method?: string;
  headers?: Record<string, string>;
  body?: Buffer | string;
  /** How long the other side may stay silent, before or in the middle of its answer. */
  silenceMs: number;
}

/** Not fetch, which refuses some ports, and would resolve a customer id of `..` away. */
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
