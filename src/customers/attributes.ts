// A customer's attributes. For each name the latest value wins. A removal is kept as a tombstone
// with its time, so that an older value which arrives later does not bring the attribute back.
// Marketing consent has its own rule, in consent.ts.
import { find, findOrInsert } from '../base/sorted.js';
import { type AttributeValue, type Event, UNDATED } from '../events/event.js';
import { LIMITS } from '../events/limits.js';
import {
  consentIn,
  isConsentName,
  MARKETING_CONSENT,
  type Statement,
  statementIn,
  supersedes,
} from './consent.js';
import type { CustomerRow } from './customer.js';

export type Attributes = Pick<CustomerRow, 'attributes' | 'removedAttributes'>;
type Version = { value?: AttributeValue; time: number };

const versionOf = (customer: Attributes, name: string): Version | undefined =>
  find(customer.attributes, 'name', name) ?? find(customer.removedAttributes, 'name', name);

function put(customer: Attributes, name: string, value: AttributeValue, time: number): void {
  const { attributes, removedAttributes: removed } = customer;
  if (find(removed, 'name', name))
    customer.removedAttributes = removed.filter((each) => each.name !== name);
  Object.assign(
    findOrInsert(attributes, 'name', name, () => ({ name, value, time })),
    { value, time },
  );
}

/**
 * Applies marketing consent from a sale's attributes, such as a box that was ticked at the till.
 * Returns whether the attributes said anything about consent.
 */
export function foldConsent(
  customer: Attributes,
  attributes: Event['attributes'],
  time: number,
): boolean {
  const statement = statementIn(attributes, time, undefined);
  setConsent(customer, statement);
  return statement !== undefined;
}

function setConsent(customer: Attributes, statement: Statement | undefined): void {
  if (statement && supersedes(statement, customer))
    put(customer, MARKETING_CONSENT, statement.value, statement.time);
}

/**
 * Sets or removes an attribute, unless a later value is stored. On equal times the greater JSON
 * text wins, so that arrival order does not matter. The rows of a table all have one time, so with
 * `isFromTable` the later row wins instead.
 */
export function setAttribute(
  customer: Attributes,
  name: string,
  value: AttributeValue | null,
  time: number,
  isFromTable = time === UNDATED,
): void {
  if (name === MARKETING_CONSENT) {
    const consent = consentIn(value);
    setConsent(customer, consent === undefined ? undefined : { value: consent, time });
    return;
  }
  const stored = versionOf(customer, name);
  if (stored && time < stored.time) return;
  const isTie = stored?.time === time && !isFromTable;
  if (isTie && JSON.stringify(value) <= JSON.stringify(stored.value ?? null)) return;
  if (value !== null) {
    put(customer, name, value, time);
    return;
  }
  const { attributes, removedAttributes: removed } = customer;
  if (stored?.value !== undefined)
    customer.attributes = attributes.filter((each) => each !== stored);
  findOrInsert(removed, 'name', name, () => ({ name, time })).time = time;
  if (removed.length <= LIMITS.attributes) return;
  const oldest = removed.reduce((first, each) => (each.time < first.time ? each : first));
  removed.splice(removed.indexOf(oldest), 1);
}

/**
 * Applies a profile's attributes. `savedAt` is set for a row of a customer table, and replaces
 * `time`.
 */
export function foldProfile(
  customer: Attributes,
  attributes: Event['attributes'],
  time: number,
  savedAt: number | undefined,
): void {
  setConsent(customer, statementIn(attributes, time, savedAt));
  for (const [name, value] of attributes ?? []) {
    if (isConsentName(name)) continue;
    if (savedAt === undefined) setAttribute(customer, name, value, time);
    else setAttribute(customer, name, value, savedAt, true);
  }
}

/**
 * Whether the customer already has every value in this row of a customer table, with the same
 * `savedAt`.
 */
export function hasRow(customer: Attributes, row: Event['attributes'], savedAt: number): boolean {
  const statement = statementIn(row, UNDATED, savedAt);
  if (statement && supersedes(statement, customer)) return false;
  return (row ?? []).every(([name, value]) => {
    if (isConsentName(name)) return true;
    const stored = versionOf(customer, name);
    return stored?.time === savedAt && (stored.value ?? null) === value;
  });
}
