// Request bodies as bytes. Signatures cover the exact bytes, a dead letter keeps them, and tills label
// JSON with all sorts of media types, so these routes parse their bodies themselves.
import { Readable } from 'node:stream';
import compress from '@fastify/compress';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { HttpError } from './http-error.js';
import { readBody } from './read-body.js';
import type { Server } from './route-schema.js';
import { Uploads } from './uploads.js';

const MIB = 2 ** 20;

declare module 'fastify' {
  interface FastifySchema {
    /**
     * The body's schema for each media type. Unlike `body`, it is only documentation: the handler
     * validates the bytes.
     */
    rawBody?: Record<string, { schema: z.ZodType }>;
  }
}

export const bodyOf = ({ body }: FastifyRequest): Buffer =>
  Buffer.isBuffer(body) ? body : Buffer.alloc(0);

/** The routes of `scope` get their bodies as bytes, with `bodyLimit` applied before and after gunzip. */
export async function acceptRawBodies(scope: Server): Promise<void> {
  // A signature can be checked only once its body is complete, so anyone can start an upload on a
  // signed route. Those uploads have a separate budget, and cannot evict an upload that has a valid
  // token.
  const [authenticated, unauthenticated] = [new Uploads(96 * MIB), new Uploads(64 * MIB)];
  const compressedSizes = new WeakMap<FastifyRequest, number>();
  const read = (request: FastifyRequest, stream: Readable): Promise<Buffer> => {
    const { access } = request.routeOptions.config;
    const uploads = access === 'signed' || access === 'peer' ? unauthenticated : authenticated;
    return readBody(request, stream, uploads, compressedSizes.get(request));
  };

  // A compressed body is received in full before it is unpacked. A sender that stalls then holds no
  // unpacked data, and a gzip error cannot break the connection before the response.
  scope.addHook('preParsing', async (request, _reply, payload) => {
    const { headers } = request.raw;
    const encoding = headers['content-encoding']?.toLowerCase();
    if (!encoding) return payload;
    // RFC 9110 makes the name case-insensitive and x-gzip an alias. The plugin compares exactly.
    headers['content-encoding'] = encoding === 'x-gzip' ? 'gzip' : encoding;
    const compressed = await read(request, payload);
    compressedSizes.set(request, compressed.length);
    return Readable.from([compressed], { objectMode: false });
  });
  await scope.register(compress, {
    globalCompression: false,
    requestEncodings: ['gzip', 'identity'],
    onUnsupportedRequestEncoding: () =>
      new HttpError(415, 'Send the body uncompressed, or with Content-Encoding: gzip'),
    onInvalidRequestPayload: (_encoding, _request, error) => error,
  });
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', read);
}
