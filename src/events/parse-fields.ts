// Parsers for the single fields of an event. Each accepts any value, and throws a `Refusal` that
// names the field if the value is invalid.
import { remembering } from '../base/remembering.js';
import type { Calendar } from './calendar.js';
import { parseDecimal, SCALE } from './decimal.js';
import { Line } from './event.js';
import type { WireEvent } from './event-schema.js';
import { LIMITS } from './limits.js';
import { quote, Refusal } from './refusal.js';
import { isPlausibleTime, parseIsoTime } from './time.js';

/** An object whose fields have not been checked. */
export type Unchecked = { [Field in keyof WireEvent]?: unknown };

const LINE_FIELDS = ['itemId', 'category', 'quantity', 'amount', 'promotion'] as const;

export const invalid = (reason: string): Refusal => new Refusal('invalid', reason);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The limit counts code points, and some of those take two UTF-16 code units. */
const isShort = (text: string): boolean =>
  text.length <= LIMITS.idLength ||
  (text.length <= 2 * LIMITS.idLength && [...text].length <= LIMITS.idLength);

/**
 * Accepts a string or an integer, because tills often send ids as numbers. Integers above 2^53 are
 * refused, because JSON parsing has already lost digits.
 */
export function toName(field: string, value: unknown): string | undefined {
  if (value === null || value === undefined || value === '') return undefined;
  const text = Number.isSafeInteger(value) ? String(value) : value;
  if (typeof text !== 'string' || !isShort(text))
    throw new Refusal(
      typeof text === 'string' || Number.isInteger(text) ? 'limit' : 'invalid',
      `${field} must be a string of at most ${LIMITS.idLength} characters`,
    );
  // Stored as UTF-8, two different lone surrogates would become the same id.
  if (!text.isWellFormed()) throw invalid(`${field} is not valid Unicode`);
  return text;
}

export function toId(field: string, value: unknown): string | undefined {
  const text = toName(field, value);
  if (text?.includes('\ufffd'))
    throw invalid(
      `${field} ${quote(text)} holds U+FFFD, which means that it was decoded with the wrong encoding`,
    );
  return text;
}

export function toFlag(field: string, value: unknown): true | undefined {
  if (value != null && typeof value !== 'boolean') throw invalid(`${field} must be true or false`);
  return value || undefined;
}

const isFigure = (value: unknown): value is string | number =>
  typeof value === 'string' || Number.isFinite(value);

const isEpochText = (text: string): boolean => text.length <= 15 && /^\d{10,}$/.test(text);

export function toTime(field: string, value: unknown, calendar: Calendar): number {
  if (!isFigure(value)) throw invalid(`${field} must be ISO 8601 or epoch milliseconds`);
  const epoch = typeof value === 'string' && isEpochText(value) ? Number(value) : value;
  if (typeof epoch === 'number' && epoch >= 1e9 && epoch < 1e10) {
    throw invalid(`${field} ${epoch} looks like epoch seconds; send milliseconds`);
  }
  const time = typeof epoch === 'number' ? Math.floor(epoch) : parseIsoTime(epoch, calendar);
  if (time !== undefined && isPlausibleTime(time)) return time;
  throw invalid(
    `${field} ${quote(String(value))} is not ISO 8601 or epoch milliseconds, from 1970 on`,
  );
}

export function toDecimal(field: string, value: unknown, limit: number): number {
  if (!isFigure(value)) throw invalid(`${field} must be a finite number or a decimal string`);
  const decimal = parseDecimal(value);
  if (decimal === undefined) throw invalid(`${field} ${quote(String(value))} is not a number`);
  if (Math.abs(decimal) > limit * SCALE) {
    throw new Refusal('limit', `${field} ${value} is beyond the limit of ${limit}`);
  }
  return decimal;
}

function toLine(wire: Unchecked): Line {
  return new Line(
    toName('itemId', wire.itemId),
    toName('category', wire.category),
    toDecimal('quantity', wire.quantity ?? 1, LIMITS.quantity),
    toDecimal('amount', wire.amount ?? 0, LIMITS.amount),
    toFlag('promotion', wire.promotion) ?? false,
  );
}

function toListedLine(value: unknown, index: number): Line {
  if (!isObject(value)) throw invalid(`lines.${index} must be an object`);
  try {
    return toLine(value);
  } catch (thrown) {
    if (!(thrown instanceof Refusal)) throw thrown;
    throw new Refusal(thrown.code, `lines.${index}.${thrown.reason}`);
  }
}

/**
 * The event's `lines`, or else one line made from its top-level fields. With `hasTotal`, the event
 * may have both `lines` and a top-level `amount`.
 */
export function toLines(wire: Unchecked, hasTotal = false): Line[] {
  const { lines, itemId, category, quantity, amount, promotion } = wire;
  if (lines != null && !Array.isArray(lines)) throw invalid('lines must be an array of lines');
  if (!lines?.length) {
    if (lines && wire.type === 'purchase' && amount == null) throw invalid('lines is empty');
    return [toLine(wire)];
  }
  if (lines.length > LIMITS.lines)
    throw new Refusal('limit', `the event has ${lines.length} lines; the limit is ${LIMITS.lines}`);
  if ((itemId ?? category ?? quantity ?? promotion ?? (hasTotal ? null : amount)) != null) {
    const both = LINE_FIELDS.find((name) => wire[name] != null && !(hasTotal && name === 'amount'));
    throw invalid(`the event has both lines and ${both}; put ${both} on each line`);
  }
  return lines.map(toListedLine);
}

const currencyOf = remembering((code) => code.trim().toUpperCase() || undefined);

/** Does not check that the code is known, because that matters only if rates are configured. */
export function toCurrency(code: unknown): string | undefined {
  if (code != null && typeof code !== 'string')
    throw invalid('currency must be a code such as EUR');
  return code ? currencyOf(code.slice(0, 16)) : undefined;
}
