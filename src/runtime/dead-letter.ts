import type { Refusal } from '../events/refusal.js';

/** What is needed, beside its bytes, to read a message again. Bytes are in base64. */
export interface LetterMetadata {
  key?: string;
  headers: Record<string, string>;
  /** For a source's message, what stands in for an id, so that it counts once however often it is resent. */
  id?: string;
  receivedAt?: number;
  /** Whose it probably is, so that an erasure finds it. */
  customerId?: string;
}

/** A refused event or message, as `shoal dead-letters` lists it. */
export interface DeadLetter {
  /** Identifies it, for as long as it is kept. */
  position: string;
  code: string;
  reason: string;
  /** The original bytes. */
  value: Buffer | null;
  /** Whether the bytes were too many to keep whole. */
  truncated: boolean;
  /** The source whose mapping it is for. Without one it is an event. */
  source?: string;
  metadata?: LetterMetadata;
}

/** A dead letter on its way back in. */
export interface Resent extends Pick<DeadLetter, 'source' | 'metadata'> {
  value: Buffer;
}

/** One that is still to be kept. */
export interface Refused extends Resent {
  refusal: Refusal;
}

export const headersIn = (metadata: LetterMetadata | undefined): Record<string, Buffer> =>
  Object.fromEntries(
    Object.entries(metadata?.headers ?? {}).map(([name, text]) => [
      name,
      Buffer.from(text, 'base64'),
    ]),
  );

export const encodeHeaders = (headers: [string, Buffer | string][]): LetterMetadata['headers'] =>
  Object.fromEntries(headers.map(([name, value]) => [name, Buffer.from(value).toString('base64')]));
