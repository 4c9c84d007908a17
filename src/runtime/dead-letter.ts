import type { Refusal } from '../events/refusal.js';

/** What is needed, besides its bytes, to process a message again. Binary values are in base64. */
export interface LetterMetadata {
  key?: string;
  headers: Record<string, string>;
  /**
   * For a source's message: a fallback event id, so that it counts once however often it is resent.
   */
  id?: string;
  receivedAt?: number;
  /** The likely customer id, so that an erasure finds the dead letter. */
  customerId?: string;
}

/** A refused event or message, as `shoal dead-letters` lists it. */
export interface DeadLetter {
  /** Identifies the dead letter for as long as it is kept. */
  position: string;
  code: string;
  reason: string;
  /** The original bytes. */
  value: Buffer | null;
  /** Whether `value` was too large, and has been cut short. */
  truncated: boolean;
  /** The source that must map the message. If absent, the message is a plain event. */
  source?: string;
  metadata?: LetterMetadata;
}

/** A dead letter that is being resent. */
export interface Resent extends Pick<DeadLetter, 'source' | 'metadata'> {
  value: Buffer;
}

/** A refused message that has yet to be stored as a dead letter. */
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
