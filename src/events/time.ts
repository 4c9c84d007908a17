import type { Calendar } from './calendar.js';

const ISO =
  /^\d{4}-\d\d-\d\d(?:[T ]\d\d?:\d\d(?::\d\d(?:[.,]\d{1,9})?)? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const DATE_LENGTH = 10;
const YEAR_10000 = Date.UTC(10_000, 0);

/** Whether epoch milliseconds lie in the years 1970 to 9999. Earlier dates are placeholders. */
export function isPlausibleTime(time: number): boolean {
  return time >= 0 && time < YEAR_10000;
}

/** Parses the decimal digits from `start` up to `end`. */
function digitsAt(text: string, start: number, end: number): number {
  let value = 0;
  for (let i = start; i < end; i++) value = 10 * value + text.charCodeAt(i) - 48;
  return value;
}

const isDigitAt = (text: string, at: number): boolean =>
  at < text.length && text[at] >= '0' && text[at] <= '9';

/**
 * The UTC offset in milliseconds of a zone such as `Z`, `UTC`, `+02`, `+0200` or `+02:00`, which
 * starts at `at`. Undefined if the offset is out of range.
 */
function offsetAt(text: string, at: number): number | undefined {
  if (text[at] !== '+' && text[at] !== '-') return 0;
  const hours = digitsAt(text, at + 1, at + 3);
  const minutes = text.length > at + 3 ? digitsAt(text, text.length - 2, text.length) : 0;
  if (hours > 18 || minutes > 59) return undefined;
  return (text[at] === '-' ? -60_000 : 60_000) * (hours * 60 + minutes);
}

/**
 * Parses ISO 8601 to epoch milliseconds. A time with no zone is in the calendar's zone.
 * `Date.parse` is unsuitable: it uses the machine's zone, and reads 30 February as a day in March.
 * The pattern only checks the syntax, and the fields are then read in place, because capture groups
 * take three times as long.
 */
export function parseIsoTime(text: string, calendar: Calendar): number | undefined {
  if (!ISO.test(text)) return undefined;
  const [year, month, day] = [digitsAt(text, 0, 4), digitsAt(text, 5, 7), digitsAt(text, 8, 10)];
  if (year < 1970 || month < 1 || month > 12 || day < 1) return undefined;
  let reading = Date.UTC(year, month - 1, day);
  if (day > 28 && reading >= Date.UTC(year, month)) return undefined;
  if (text.length === DATE_LENGTH) return calendar.instantOf(reading);

  const colon = text.indexOf(':');
  const hasSeconds = text[colon + 3] === ':';
  const hour = digitsAt(text, DATE_LENGTH + 1, colon);
  const minute = digitsAt(text, colon + 1, colon + 3);
  const second = hasSeconds ? digitsAt(text, colon + 4, colon + 6) : 0;
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  reading += 1_000 * (3_600 * hour + 60 * minute + second);
  let at = colon + (hasSeconds ? 6 : 3);
  if (text[at] === '.' || text[at] === ',')
    for (let unit = 100; isDigitAt(text, ++at); unit = Math.floor(unit / 10))
      reading += unit * digitsAt(text, at, at + 1);

  if (text[at] === ' ') at++;
  if (at === text.length) return calendar.instantOf(reading);
  const offset = offsetAt(text, at);
  return offset === undefined ? undefined : reading - offset;
}
