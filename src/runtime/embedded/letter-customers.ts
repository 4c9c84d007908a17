import { inLowerCase } from '../../events/email.js';
import type { StoredLetter } from './letter-format.js';

/**
 * Matches a `customerId` or `previousId` and its value, in text that may be truncated or not be
 * JSON.
 */
const CUSTOMER = /"(?:customer|previous)[ _-]?id"\s*:\s*("(?:[^"\\]|\\.)*"|[^\s,}\]]+)/gi;

/** Any value of six characters or more. A shorter one, such as a quantity of 1, may equal an id by chance. */
const LONG_VALUE = /:\s*("[^"\\]{6,256}"|\d{6,})/g;

function idOf(written: string): string {
  try {
    return String(JSON.parse(written));
  } catch {
    return written;
  }
}

/** The ids of the customers whom a dead letter may be about. An event's item and order ids are not among them. */
export function customersOfLetter({ value, source, metadata }: StoredLetter): string[] {
  const ids = new Set(metadata?.customerId === undefined ? [] : [metadata.customerId]);
  // A source's message may have the customer in any field, and in any letter case.
  for (const [, written] of String(value).matchAll(source === undefined ? CUSTOMER : LONG_VALUE)) {
    const id = idOf(written);
    ids.add(written).add(id);
    if (source) ids.add(id.toLowerCase());
  }
  for (const id of [...ids]) ids.add(inLowerCase(id));
  return [...ids];
}
