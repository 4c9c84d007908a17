// The values inside a message, as mappings read them.
import { MS_PER_DAY } from '../../events/calendar.js';

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?$/i;
const BASE64 = /^(?:[\w+/]{4}){0,15}(?:[\w+/]{4}|[\w+/]{3}=|[\w+/]{2}==)$/;
const ZONED = /^\d{4}-\d\d-\d\d[T ][\d:.]{5,20}(Z|[+-]\d\d:?\d\d)$/;
/** 1973 in seconds. From then until 5138, the size of an epoch time tells its unit. */
const LEAST_SECONDS = 1e8;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);

/** Shops send "" for what they do not know, and Protobuf knows no other way to say it. */
export const isAbsent = (value: unknown): boolean =>
  value === undefined || value === null || value === '' || Number.isNaN(value);

/** Money mostly comes as text. */
export function numberOf(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  return typeof value === 'string' && value.length <= 64 && NUMBER.test(value)
    ? Number(value)
    : Number.NaN;
}

/** The decimal whose digits are these bytes, big-endian, as Kafka Connect writes it. NaN if it is none. */
export function decimalOf(digits: unknown, scale: unknown): string | number {
  if (typeof digits === 'number') return digits;
  const isText = typeof digits === 'string' && BASE64.test(digits);
  const bytes = isText ? Buffer.from(digits, 'base64') : digits;
  const exponent = -numberOf(scale);
  if (!Buffer.isBuffer(bytes) || bytes.length > 64 || !Number.isInteger(exponent))
    return Number.NaN;
  return `${BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`))}e${exponent}`;
}

/** From epoch seconds, milliseconds, microseconds or nanoseconds. NaN for what is none of them. */
export function millisecondsOf(value: unknown): number {
  const time = numberOf(value);
  if (!(time >= LEAST_SECONDS && time < LEAST_SECONDS * 1e12)) return Number.NaN;
  if (time < LEAST_SECONDS * 1e3) return Math.round(time * 1e3);
  if (time < LEAST_SECONDS * 1e6) return Math.floor(time);
  return Math.floor(time < LEAST_SECONDS * 1e9 ? time / 1e3 : Math.round(time / 1e3) / 1e3);
}

/** Epoch milliseconds, from an epoch number or from ISO 8601 with a zone. NaN for anything else. */
export const epochOf = (time: unknown): number =>
  typeof time === 'string' && ZONED.test(time) ? Date.parse(time) : millisecondsOf(time);

/** ISO 8601 with no zone, which is read in the configured one. */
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

/** A number picks from a list. Any other key is looked up in each of its items, and gives a list. */
export function valueAt(root: unknown, keys: readonly string[]): unknown {
  let value = root;
  for (let i = 0; i < keys.length; i++) value = step(value, keys[i]);
  return value;
}
