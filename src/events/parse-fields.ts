// The single fields of an event. Each throws a `Refusal` that names its field.
import type { Calendar } from './calendar.js';
import { parseDecimal, SCALE } from './decimal.js';
import type { Line } from './event.js';
import type { WireLine } from './event-schema.js';
import { LIMITS } from './limits.js';
import { quote, Refusal } from './refusal.js';
import { isPlausibleTime, parseIsoTime } from './time.js';

export const LINE_FIELDS = ['itemId', 'category', 'quantity', 'amount', 'promotion'] as const;

export const invalid = (reason: string): Refusal => new Refusal('invalid', reason);

export function toId(field: string, value: string | number | null | undefined): string | undefined {
  if (value === null || value === undefined || value === '') return undefined;
  const text = String(value);
  // Stored as UTF-8, two different lone surrogates would become the same id.
  if (!text.isWellFormed()) throw invalid(`${field} is not valid Unicode`);
  if (field !== 'category' && field !== 'itemId' && text.includes('\ufffd')) {
    throw invalid(`${field} ${quote(text)} holds U+FFFD, the mark of a broken encoding`);
  }
  return text;
}

export function toTime(field: string, value: string | number, calendar: Calendar): number {
  const epoch = typeof value === 'string' && /^\d{10,15}$/.test(value) ? Number(value) : value;
  if (typeof epoch === 'number' && epoch >= 1e9 && epoch < 1e10) {
    throw invalid(`${field} ${epoch} looks like epoch seconds; send milliseconds`);
  }
  const time = typeof epoch === 'number' ? Math.floor(epoch) : parseIsoTime(epoch, calendar);
  if (time !== undefined && isPlausibleTime(time)) return time;
  throw invalid(
    `${field} ${quote(String(value))} is not ISO 8601 or epoch milliseconds, from 1970 on`,
  );
}

export function toLine(wire: WireLine): Line {
  return {
    itemId: toId('itemId', wire.itemId),
    category: toId('category', wire.category),
    quantity: toDecimal('quantity', wire.quantity ?? 1, LIMITS.quantity),
    amount: toDecimal('amount', wire.amount ?? 0, LIMITS.amount),
    promotion: wire.promotion ?? false,
  };
}

export function toDecimal(field: string, value: string | number, limit: number): number {
  const decimal = parseDecimal(value);
  if (decimal === undefined) throw invalid(`${field} ${quote(String(value))} is not a number`);
  if (Math.abs(decimal) > limit * SCALE) {
    throw new Refusal('limit', `${field} ${value} is beyond the limit of ${limit}`);
  }
  return decimal;
}

/** Whether it is a code at all matters only where there are rates, so it is never refused here. */
export const toCurrency = (code: string | null | undefined): string | undefined =>
  code?.slice(0, 16).trim().toUpperCase() || undefined;
