export const REFUSAL_CODES = [
  'unreadable',
  'invalid',
  'limit',
  'future',
  'schema',
  'currency',
] as const;

export type RefusalCode = (typeof REFUSAL_CODES)[number];

/** Why an event was rejected. It is returned, not thrown: bad input is routine on a stream. */
export class Refusal {
  constructor(
    /** The kind of fault, for counting and grouping. */
    readonly code: RefusalCode,
    readonly reason: string,
  ) {}
}

/** Quotes a user's text for a message: short, and with control characters escaped. */
export function quote(text: string): string {
  return printable(JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text));
}

/** A parser's own message may quote any amount of its input. */
export const shortened = (message: string): string =>
  printable(message.length > 200 ? `${message.slice(0, 200)}…` : message);

/** Escapes control characters, which a terminal would act on. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
