// The names under which shops and mailing tools give marketing consent, as fields and as column headers.
import { consentIn, meaningOf } from '../../customers/consent.js';
import type { AttributeValue } from '../../events/event.js';
import { isRecord } from './values.js';

/** `refusal` is a field in which true means that the customer has opted out. */
export type ConsentField = 'consent' | 'refusal' | 'date';

const CONSENT = [
  'accepts?(email)?marketing',
  '(email)?marketing(email)?(consent|optin|permission|allowed)',
  'email(consent|optin|subscribed|subscription|marketing(?=state|status))',
  'newsletter(consent|optin)',
  'opt(ed)?in(to)?((email)?marketing)?',
  'allows?marketing',
  'mailchimpwoocommerceissubscribed',
].join('|');
const REFUSAL = [
  '(email|marketing|emailmarketing)?(unsubscribed?|opt(ed)?out)((from|of)?(all)?(emails?|marketing))?',
  'donot(email|contact|market)',
  // In Mailchimp's export of unsubscribed contacts, only this column shows that they unsubscribed.
  'unsubtime',
].join('|');
const OWNER = '(meta|customer|buyer|preferences)?(is|has)?';

const PATTERNS: [ConsentField, RegExp][] = [
  ['consent', new RegExp(`^${OWNER}(${CONSENT})(state|status)?$`)],
  ['refusal', new RegExp(`^${OWNER}(${REFUSAL})(at|date)?$`)],
  // Mailchimp's OPTIN_TIME is left out: an unsubscribed contact has one too.
  ['date', new RegExp(`^${OWNER}(${CONSENT}|consent)(consent)?(updated)?(at|date|timestamp)$`)],
];

export function consentFieldOf(name: string): ConsentField | undefined {
  const key = name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  return key.length > 60 ? undefined : PATTERNS.find(([, pattern]) => pattern.test(key))?.[0];
}

/**
 * The consent that a field's value states. Not having opted out is not consent, so a `refusal`
 * field gives false or undefined, never true.
 */
export function answerIn(field: 'consent' | 'refusal', value: AttributeValue): boolean | undefined {
  if (field === 'consent') return consentIn(value);
  if (/^(un)?subscribed$/i.test(String(value))) return consentIn(value) && undefined;
  return meaningOf(value) === 'yes' || meaningOf(value) === 'unclear' ? false : undefined;
}

/** Combines the consent fields of one message or row. If they disagree, the refusal wins. */
export const jointAnswer = (answers: readonly (boolean | undefined)[]): boolean | undefined =>
  answers.includes(false) ? false : answers.find(Boolean);

/** What an object's fields, or a list of `{key, value}` objects, say about consent. */
export function consentAmong(fields: unknown): boolean | undefined {
  const entries = Array.isArray(fields)
    ? fields.filter(isRecord).map(({ key, value }) => [String(key), value] as const)
    : Object.entries(isRecord(fields) ? fields : {});
  return jointAnswer(
    entries.map(([name, given]) => {
      const field = consentFieldOf(name);
      const value = isRecord(given) ? (given.state ?? given.status) : given;
      const isPlain =
        typeof value === 'string' || typeof value === 'boolean' || typeof value === 'number';
      return field && field !== 'date' && isPlain ? answerIn(field, value) : undefined;
    }),
  );
}
