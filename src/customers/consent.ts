// Marketing consent. It is stored as an attribute, but has its own rule for conflicting statements:
// the one with the latest date wins, and a refusal wins a tie. An undated refusal is dated when
// Shoal received it. An undated consent counts as older than every refusal.
import { find } from '../base/sorted.js';
import { wallNow } from '../base/wall-clock.js';
import { Calendar } from '../events/calendar.js';
import { type AttributeValue, type Event, UNDATED } from '../events/event.js';
import { meansMissing } from '../events/placeholder-ids.js';
import { parseIsoTime } from '../events/time.js';
import type { Customer } from './customer.js';

export const MARKETING_CONSENT = 'marketingConsent';
/**
 * The profile attribute that dates `marketingConsent`, if that date differs from the event's time.
 * 0 means unknown. This attribute is not stored.
 */
export const MARKETING_CONSENT_AT = 'marketingConsentAt';

export interface Statement {
  value: boolean;
  time: number;
}

type Held = Pick<Customer, 'attributes'>;

const YES = /^(true|t|yes|y|on|1(\.0)?|subscribed?|opt(ed)?in|accepted|granted|consented)$/;
const NO =
  /^(false|f|no|n|off|0(\.0)?|(un|not|non|never)subscribed?|opt(ed)?out|declined|denied|refused|revoked|withdrawn|pending|cleaned|suppressed|transactional|invalid|redacted)$/;
const SILENT = /^(|unknown|notset|unspecified)$/;

/** A smaller number is assumed not to be epoch milliseconds, and counts as no date. */
const EARLIEST_DATE = Date.UTC(1974, 0);
const UTC = new Calendar();

export const isConsentName = (name: string): boolean =>
  name === MARKETING_CONSENT || name === MARKETING_CONSENT_AT;

/** What a value says in answer to "may we send marketing?". */
export function meaningOf(value: AttributeValue | null): 'yes' | 'no' | 'nothing' | 'unclear' {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  const text = String(value ?? '').trim();
  const word = text.toLowerCase().replace(/(?<=[a-z])[ _-]/g, '');
  if (SILENT.test(word) || meansMissing(text)) return 'nothing';
  if (YES.test(word)) return 'yes';
  return NO.test(word) ? 'no' : 'unclear';
}

/** Undefined for a value that says nothing. Only a clear yes is consent. */
export function consentIn(value: AttributeValue | null): boolean | undefined {
  const meaning = meaningOf(value);
  return meaning === 'nothing' ? undefined : meaning === 'yes';
}

/** Earlier releases stored the attribute as it was sent, so it may be text or a number. */
function storedStatement({ attributes }: Held): Statement | undefined {
  const held = find(attributes, 'name', MARKETING_CONSENT);
  const value = held && consentIn(held.value);
  return held && value !== undefined ? { value, time: held.time } : undefined;
}

/** Whether the customer has agreed to marketing. Undefined if they have not said. */
export const consentOf = (customer: Held): boolean | undefined => storedStatement(customer)?.value;

/**
 * Whether the customer has any attribute other than marketing consent. Models do not learn from
 * consent unless the config asks for that.
 */
export const isDescribed = ({ attributes }: Held): boolean =>
  attributes.some(({ name }) => name !== MARKETING_CONSENT);

export function supersedes(statement: Statement, customer: Held): boolean {
  const held = storedStatement(customer);
  if (!held) return true;
  return statement.time === held.time ? held.value && !statement.value : statement.time > held.time;
}

function dateIn(value: AttributeValue | null): number {
  const time = typeof value === 'string' ? (parseIsoTime(value, UTC) ?? Number(value)) : value;
  return typeof time === 'number' && time >= EARLIEST_DATE ? Math.floor(time) : UNDATED;
}

/**
 * The consent statement in a profile's attributes, if there is one. `savedAt` is set for a row of a
 * customer table.
 */
export function statementIn(
  attributes: Event['attributes'] = [],
  eventTime: number,
  savedAt: number | undefined,
): Statement | undefined {
  const given = (wanted: string) => attributes.find(([name]) => name === wanted)?.[1];
  const value = consentIn(given(MARKETING_CONSENT) ?? null);
  if (value === undefined) return undefined;
  const ownDate = given(MARKETING_CONSENT_AT);
  const date = ownDate === undefined ? eventTime : dateIn(ownDate);
  const receivedAt = savedAt || eventTime || wallNow();
  if (date === UNDATED) return { value, time: value ? UNDATED : receivedAt };
  // Cap the date, because a statement dated in the future would override all others until then.
  return { value, time: Math.min(date, receivedAt) };
}
