// The values inside a message, as mappings read them.
import { MS_PER_DAY } from '../../events/calendar.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;
const BASE64 = /^(?:[\w+/]{4}){0,15}(?:[\w+/]{4}|[\w+/]{3}=|[\w+/]{2}==)$/;
const ZONED = /^\d{4}-\d\d-\d\d[T ][\d:.]{5,20}(Z|[+-]\d\d:?\d\d)$/;
/**
 * 1973, in epoch seconds. From then until the year 5138, an epoch time's magnitude implies its
 * unit.
 */
const MIN_SECONDS = 1e8;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);

/**
 * "" counts as absent: shops send it for unknown values, and it is Protobuf's default for a string.
 */
export const isAbsent = (value: unknown): boolean =>
  value === undefined || value === null || value === '' || Number.isNaN(value);

/**
 * Converts a value to a number, or NaN. Numeric strings are accepted, because money is usually one.
 */
export function numberOf(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  return typeof value === 'string' && value.length <= 64 && NUMBER.test(value)
    ? Number(value)
    : Number.NaN;
}

/**
 * Decodes a Kafka Connect decimal: a big-endian unscaled integer, as bytes or base64. NaN if
 * invalid.
 */
export function decimalOf(digits: unknown, scale: unknown): string | number {
  if (typeof digits === 'number') return digits;
  const isText = typeof digits === 'string' && BASE64.test(digits);
  const bytes = isText ? Buffer.from(digits, 'base64') : digits;
  const exponent = -numberOf(scale);
  if (!Buffer.isBuffer(bytes) || bytes.length > 64 || !Number.isInteger(exponent))
    return Number.NaN;
  return `${BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`))}e${exponent}`;
}

/**
 * Converts epoch seconds, milliseconds, microseconds or nanoseconds to milliseconds. NaN if the
 * value is none of those.
 */
export function millisecondsOf(value: unknown): number {
  const time = numberOf(value);
  if (!(time >= MIN_SECONDS && time < MIN_SECONDS * 1e12)) return Number.NaN;
  if (time < MIN_SECONDS * 1e3) return Math.round(time * 1e3);
  if (time < MIN_SECONDS * 1e6) return Math.floor(time);
  return Math.floor(time < MIN_SECONDS * 1e9 ? time / 1e3 : Math.round(time / 1e3) / 1e3);
}

/** Epoch milliseconds, from an epoch number or from ISO 8601 with a zone. NaN for anything else. */
export const epochOf = (time: unknown): number =>
  typeof time === 'string' && ZONED.test(time) ? Date.parse(time) : millisecondsOf(time);

/**
 * Formats a time as ISO 8601 with no zone, so that it is later parsed in the configured time zone.
 */
export function clockReadingOf(milliseconds: number): string | number {
  const date = new Date(milliseconds);
  return Number.isNaN(date.getTime()) ? Number.NaN : date.toISOString().slice(0, -1);
}

export const dateOf = (days: number): string | number => clockReadingOf(days * MS_PER_DAY);

function step(value: unknown, key: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined;
  if (Object.hasOwn(value, key)) return (value as Record<string, unknown>)[key] ?? undefined;
  if (!Array.isArray(value) || /^\d+$/.test(key)) return undefined;
  return value.flatMap((item) => (isRecord(item) ? (step(item, key) ?? []) : []));
}

/**
 * Follows a path. On a list, a numeric key picks one item, and any other key is mapped over the
 * items.
 */
export function valueAt(root: unknown, keys: readonly string[]): unknown {
  let value = root;
  for (let i = 0; i < keys.length; i++) value = step(value, keys[i]);
  return value;
}
