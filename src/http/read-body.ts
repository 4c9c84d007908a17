import type { IncomingMessage } from 'node:http';
import { finished, type Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { HttpError } from './http-error.js';

const MAX_DISCARDED_BYTES = 64 * 2 ** 20;
const DISCARD_IDLE_MS = 2_000;

/**
 * Reads and drops the rest of a refused body. Closing the connection on unread data would reset it,
 * and the sender might never see the response.
 */
function discard(raw: IncomingMessage, limit: number): Promise<void> {
  return new Promise((resolve) => {
    let bytes = 0;
    const stop = (): void => {
      clearTimeout(idle);
      resolve();
    };
    const idle = setTimeout(stop, DISCARD_IDLE_MS);
    finished(raw, stop);
    raw.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > limit) stop();
      else idle.refresh();
    });
  });
}

/**
 * Collects `stream`, which is the request or its decompressor, up to the route's `bodyLimit`.
 * `admit` is told the size of each chunk, and may refuse the body.
 */
export function readBody(
  { raw, headers, routeOptions: { bodyLimit } }: FastifyRequest,
  stream: Readable,
  admit: (bytes: number) => HttpError | undefined,
): Promise<Buffer> {
  const tooLarge = (bytes: number): HttpError | undefined =>
    bytes > bodyLimit
      ? new HttpError(413, `The body is over the limit of ${bodyLimit} bytes; send it in parts`)
      : undefined;
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;

    function refuse(error: HttpError): void {
      stopWatching();
      stream.off('data', keep);
      chunks.length = 0;
      if (stream === raw) discard(raw, bodyLimit + MAX_DISCARDED_BYTES).then(() => reject(error));
      else {
        stream.destroy();
        reject(error);
      }
    }

    function keep(chunk: Buffer): void {
      size += chunk.length;
      chunks.push(chunk);
      const refusal = tooLarge(size) ?? admit(chunk.length);
      if (refusal) refuse(refusal);
    }

    const stopWatching = finished(stream, { writable: false }, (error) => {
      if (!error) resolve(Buffer.concat(chunks.splice(0)));
      else if (stream === raw) reject(new HttpError(400, 'The body was cut short'));
      else reject(new HttpError(400, `The body is not gzip: ${error.message}`));
    });
    stream.on('data', keep).resume();
    const refusal = tooLarge(Number(headers['content-length']));
    if (refusal) refuse(refusal);
  });
}
