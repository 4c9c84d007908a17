import { createHash, createHmac, timingSafeEqual } from 'node:crypto';

/** A request to a source's route, before anything is made of it. */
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

/** Digests are of one length, so the time taken tells neither the secret's text nor its length. */
export const isSame = (shown: unknown, wanted: string): boolean =>
  typeof shown === 'string' && timingSafeEqual(digest(shown), digest(wanted));
