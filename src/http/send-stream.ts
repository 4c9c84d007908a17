import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';

/**
 * Sends text as fast as the client takes it, and no faster. A failure before the first piece is an
 * ordinary error. A later one breaks the connection, so that a part is never taken for the whole.
 */
export async function sendStream(
  reply: FastifyReply,
  headers: Record<string, string>,
  open: (signal: AbortSignal) => AsyncIterable<string>,
): Promise<FastifyReply> {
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
    return reply.send(Readable.from([]));
  }
  async function* all(): AsyncIterable<string> {
    try {
      for (let piece = first; !piece.done; piece = await pieces.next()) yield piece.value;
    } catch (error) {
      if (!gone.signal.aborted) reply.server.onBrokenStream(error, reply.request);
      throw error;
    }
  }
  return reply.send(Readable.from(all(), { objectMode: false }));
}

declare module 'fastify' {
  interface FastifyInstance {
    /** The error handler hears nothing once the headers are out. */
    onBrokenStream(error: unknown, request: FastifyRequest): void;
  }
}

export async function* asJsonLines<Item>(
  items: AsyncIterable<Item>,
  toJson: (item: Item) => unknown = (item) => item,
): AsyncIterable<string> {
  for await (const item of items) yield `${JSON.stringify(toJson(item))}\n`;
}
