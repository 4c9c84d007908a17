import { isUtf8 } from 'node:buffer';
import { printable, Refusal } from '../../events/refusal.js';

export type MessageHeaders = Record<string, Buffer | string | string[] | undefined>;

/** What a source has sent, decoded. */
export class Message {
  constructor(
    readonly body: unknown,
    /** When the request came, or the timestamp of the Kafka record. */
    readonly receivedAt: number,
    readonly headers: MessageHeaders = {},
    readonly key?: Buffer | string | null,
    /** The envelope that wrapped the body, if any. */
    readonly envelope?: unknown,
  ) {}

  header(name: string): string | undefined {
    const wanted = name.toLowerCase();
    const found = Object.keys(this.headers).find((each) => each.toLowerCase() === wanted);
    return found === undefined ? undefined : this.headers[found]?.toString();
  }

  with(body: unknown, envelope?: unknown): Message {
    return new Message(body, this.receivedAt, this.headers, this.key, envelope);
  }
}

const WIDE_INTEGER = /[:,[]\s*-?(?:\d{17}|9\d{15})/;
const TEXT_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

const quotedIfWide = (token: string): string =>
  /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;

/** Parses JSON. An integer beyond 2^53, such as a Shopify id, is returned as a string of digits. */
export function parseBody(bytes: Buffer): unknown {
  if (!isUtf8(bytes)) return new Refusal('unreadable', 'the message is not valid UTF-8');
  const whole = bytes.toString();
  const text = whole.charCodeAt(0) === 0xfeff ? whole.slice(1) : whole;
  try {
    // Parse it unchanged first, because `TEXT_OR_NUMBER` tokenizes only valid JSON correctly.
    const body = JSON.parse(text);
    return WIDE_INTEGER.test(text) ? JSON.parse(text.replace(TEXT_OR_NUMBER, quotedIfWide)) : body;
  } catch (error) {
    const reason = printable((error as Error).message);
    return new Refusal('unreadable', `the message is not JSON: ${reason}`);
  }
}
