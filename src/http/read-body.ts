import type { IncomingMessage } from 'node:http';
import { finished, type Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { HttpError } from './http-error.js';
import type { Uploads } from './uploads.js';

const MAX_DISCARDED_BYTES = 64 * 2 ** 20;
const DISCARD_IDLE_MS = 2_000;
const NO_BYTES: Buffer = Buffer.alloc(0);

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
 * `compressedBytes` is the size of the decompressor's input, which is in memory meanwhile.
 */
export function readBody(
  { raw, headers, routeOptions: { bodyLimit } }: FastifyRequest,
  stream: Readable,
  uploads: Uploads,
  compressedBytes = 0,
): Promise<Buffer> {
  const declared = Number(headers['content-length']);
  const capacityLimit = (stream === raw && declared) || bodyLimit;
  const tooLarge = (): HttpError =>
    new HttpError(413, `The body is over the limit of ${bodyLimit} bytes; send it in parts`);
  return new Promise((resolve, reject) => {
    // One growing buffer, since a list of one-byte chunks would take far more memory than is counted.
    let buffer = NO_BYTES;
    let size = 0;

    function release(): void {
      stopWatching();
      stream.off('data', keep);
      uploads.close(upload);
      buffer = NO_BYTES;
    }

    function refuse(error: HttpError): void {
      release();
      if (stream === raw) discard(raw, bodyLimit + MAX_DISCARDED_BYTES).then(() => reject(error));
      else {
        stream.destroy();
        reject(error);
      }
    }

    function keep(chunk: Buffer): void {
      const needed = size + chunk.length;
      if (needed > bodyLimit) {
        refuse(tooLarge());
        return;
      }
      if (needed > buffer.length) {
        const larger = Buffer.allocUnsafe(
          Math.max(needed, Math.min(2 * buffer.length, capacityLimit)),
        );
        buffer.copy(larger, 0, 0, size);
        buffer = larger;
      }
      size += chunk.copy(buffer, size);
      uploads.grow(upload, chunk.length, compressedBytes + buffer.length);
    }

    const upload = uploads.open(refuse);
    const stopWatching = finished(stream, { writable: false }, (error) => {
      if (!error) resolve(size === buffer.length ? buffer : Buffer.from(buffer.subarray(0, size)));
      else if (stream === raw) reject(new HttpError(400, 'The body was cut short'));
      else reject(new HttpError(400, `The body is not gzip: ${error.message}`));
      release();
    });
    stream.on('data', keep).resume();
    if (declared > bodyLimit) refuse(tooLarge());
    else uploads.grow(upload, 0, compressedBytes);
  });
}
