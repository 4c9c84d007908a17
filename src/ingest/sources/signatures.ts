import { createHash, createHmac, timingSafeEqual } from 'node:crypto';

/** A raw request to a source's route, before it is parsed. */
export interface Delivery {
  body: Buffer;
  header(name: string): string | undefined;
}

export const hmac = (
  secret: string,
  encoding: 'base64' | 'hex',
  ...parts: (string | Buffer)[]
): string =>
  parts.reduce((sum, part) => sum.update(part), createHmac('sha256', secret)).digest(encoding);

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/**
 * A constant-time comparison. It compares digests, so that timing does not leak the length either.
 */
export const isSame = (given: unknown, wanted: string): boolean =>
  typeof given === 'string' && timingSafeEqual(digest(given), digest(wanted));
