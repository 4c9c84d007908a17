import type { Calendar } from '../events/calendar.js';
import { parseJsonEvent } from '../events/json-event.js';
import { Refusal } from '../events/refusal.js';
import type { Rejection } from '../runtime/imports/send-rows.js';
import type { Service } from '../runtime/service.js';
import type { Role } from './tokens.js';

export const MAY_NOT_ERASE = new Refusal('invalid', 'this token may not erase');

/**
 * Whether an event is an erasure. JSON can write a letter only literally or as `\u…`, so an event
 * with neither "erase" nor such an escape need not be parsed here.
 */
function erases(input: Buffer, calendar: Calendar): boolean {
  if (!input.includes('erase') && !input.includes('\\u00')) return false;
  const event = parseJsonEvent(input, calendar);
  return !(event instanceof Refusal) && event.type === 'erase';
}

/** A forbidden erasure is not kept as a dead letter, because resending it would carry it out. */
export async function ingestAs(
  role: Role | undefined,
  inputs: readonly Buffer[],
  service: Service,
  calendar: Calendar,
): Promise<(Refusal | undefined)[]> {
  if (role === 'full') return service.ingest(inputs);
  const isAllowed = inputs.map((input) => !erases(input, calendar));
  const allowed = inputs.filter((_, i) => isAllowed[i]);
  const refusals = (allowed.length > 0 ? await service.ingest(allowed) : []).values();
  return isAllowed.map((passed) => (passed ? refusals.next().value : MAY_NOT_ERASE));
}

export const rejectionsOf = (refusals: readonly (Refusal | undefined)[]): Rejection[] =>
  refusals.flatMap((refusal, index) => (refusal ? { index, reason: refusal.reason } : []));
