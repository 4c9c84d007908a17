import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';

/**
 * Streams text or bytes with backpressure. A failure before the first piece is an ordinary error response.
 * A later one breaks the connection, so that the client cannot mistake a partial body for a whole one.
 */
export async function sendStream(
  reply: FastifyReply,
  headers: Record<string, string>,
  open: (signal: AbortSignal) => AsyncIterable<string | Buffer>,
): Promise<void> {
  const gone = new AbortController();
  const pieces = open(gone.signal)[Symbol.asyncIterator]();
  const release = (): void => {
    gone.abort();
    pieces.return?.().catch(() => undefined);
  };
  if (reply.raw.closed) release();
  reply.raw.once('close', release);
  const first = await pieces.next();
  reply.headers(headers);
  if (first.done || gone.signal.aborted || reply.request.method === 'HEAD') {
    release();
    await reply.send(Readable.from([]));
    return;
  }
  async function* all(): AsyncIterable<string | Buffer> {
    try {
      for (let piece = first; !piece.done; piece = await pieces.next()) yield piece.value;
    } catch (error) {
      if (!gone.signal.aborted) reply.server.onBrokenStream(error, reply.request);
      throw error;
    }
  }
  await reply.send(Readable.from(all(), { objectMode: false }));
}

declare module 'fastify' {
  interface FastifyInstance {
    /** Fastify does not call the error handler once the headers have been sent. */
    onBrokenStream(error: unknown, request: FastifyRequest): void;
  }
}

export async function* asJsonLines<Item>(
  items: AsyncIterable<Item>,
  toJson: (item: Item) => unknown = (item) => item,
): AsyncIterable<string> {
  for await (const item of items) yield `${JSON.stringify(toJson(item))}\n`;
}
