// Dates as people write them. Date libraries want to be told the format, and `Date.parse` guesses
// by the machine's zone; here a cell is taken apart first and its column settles the order.
import { type Calendar, MS_PER_DAY } from '../../../events/calendar.js';
import { parseIsoTime } from '../../../events/time.js';
import { monthNamed } from './month-names.js';
import { narrowed } from './numbers.js';
import { OFFSETS } from './zones.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export interface WrittenDate {
  /** The three numbers, as written. */
  parts: string[];
  /** Undefined where only the column can tell. */
  order: DateOrder | undefined;
  /** The rest, in ISO 8601, such as `T14:05:00Z`; or empty. */
  clock: string;
}

/** The spreadsheet serial of 1970-01-01. */
const SERIAL_OF_1970 = 25_569;
const SERIAL_OF_2100 = 73_051;
/** An earlier epoch time is more likely a later one that has lost a digit. */
const EPOCH_OF_1980 = Date.UTC(1980, 0);
const MAX_LENGTH = 80;

/** Chinese, Japanese and Korean put these before the hour. */
const HALF_OF_DAY = /(?:(上午|午前|오전)|下午|午後|오후) ?([\d:]+)$/;
const CLOCK =
  /^(\d\d?)(?:[:.h](\d\d)(?:[:.](\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?(?: ?(?:(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?(?: UTC)?|([A-Z]{1,4})))?$/i;
const NUMERIC =
  /^(\d{4}|\d\d?)(?:[-/ 年]|[.년] ?)(\d\d?)(?:[-/ 月]|[.월] ?)(\d{4}|\d\d?)(?!\d)[.日일]?/;
const DAY_FIRST =
  /^(\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:of |de )?(\p{L}+)[-/., ]*(?:de )?(\d{4}|\d\d)(?!\d)/iu;
const MONTH_FIRST = /^(\p{L}+)[-/. ]*(\d\d?)(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d\d)(?![\d:])/iu;
const YEAR_FIRST = /^(\d{4})[-/ ](\p{L}+)[-/ ](\d\d?)(?!\d)/u;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0$|T?(\d\d)(\d\d)(\d\d)?(?!\d)|(?!\d))/;

/** A time of day, such as `2:05 PM`, as the end of an ISO 8601 time. */
export function readClock(text: string): string | undefined {
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, h, minute = '00', second = '00', fraction = '0', half, sign, hours, minutes, name] =
    match;
  if (half && +h > 12) return undefined;
  const hour = half ? (+h % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +h;
  const east = name ? OFFSETS[name.toUpperCase()] : Number(sign + hours);
  const isWest = sign === '-' || east < 0;
  const offset = `${isWest ? '-' : '+'}${String(Math.abs(east)).padStart(2, '0')}:${minutes ?? '00'}`;
  const zone = name || sign ? (east === undefined ? undefined : offset) : '';
  return zone === undefined ? undefined : `T${hour}:${minute}:${second}.${fraction}${zone}`;
}

function splitDay(text: string): [string[], DateOrder | undefined, string] | undefined {
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const order = numeric[1].length === 4 ? 'ymd' : undefined;
    return [numeric.slice(1), order, text.slice(numeric[0].length)];
  }
  const compact = COMPACT.exec(text);
  if (compact) {
    const clock = compact.slice(4).filter(Boolean).join(':');
    return [compact.slice(1, 4), 'ymd', clock + text.slice(compact[0].length)];
  }
  for (const [pattern, order] of [
    [DAY_FIRST, 'dmy'],
    [MONTH_FIRST, 'mdy'],
    [YEAR_FIRST, 'ymd'],
  ] as const) {
    const match = pattern.exec(text);
    const month = match && monthNamed(match[order.indexOf('m') + 1]);
    if (!month) continue;
    const parts = match.slice(1).with(order.indexOf('m'), String(month));
    return [parts, order, text.slice(match[0].length)];
  }
  return undefined;
}

export function splitDate(cell: string): WrittenDate | undefined {
  if (cell.length > MAX_LENGTH) return undefined;
  const text = narrowed(cell)
    .replace(
      /^'|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | ?\([^)]*\)$|(?<=[+-]\d\d:\d\d|Z)\[.*\]$/gi,
      '',
    )
    .replace(HALF_OF_DAY, (_, morning, clock) => `${clock} ${morning ? 'AM' : 'PM'}`)
    // Spanish and Russian write `a. m.`, and `hs.` or `г.` after the hour or the year.
    .replace(/([ap])\. m\.$/i, '$1m')
    .replace(/(?<=\d) (hs|uhr|г)\.?(?=,| |$)/gi, '')
    // Some logs keep the hour alone.
    .replace(/^\d{4}-\d\d-\d\d \d\d$/, '$&:00')
    // As `date` prints it: Mar 1 14:05:00 UTC 2024.
    .replace(/^(\p{L}+ \d\d?) (\d\d:.*) (\d{4})$/u, '$1 $3 $2');
  const [parts, order, rest = ''] = splitDay(text) ?? [];
  if (!parts) return undefined;
  const time = rest.replace(/^(T|[ ,:_-]+(at |à |um |às )?)/i, '');
  if (/^(Z|UTC|GMT)$/i.test(time)) return { parts, order, clock: 'T00:00Z' };
  const clock = time === '' ? '' : readClock(time);
  return clock === undefined ? undefined : { parts, order, clock };
}

/** As `2024-03-31`, if there is such a day. Two-digit years run from 1950 to 2049. */
export function isoDay({ parts }: WrittenDate, order: DateOrder): string | undefined {
  const [y, m, d] = ['y', 'm', 'd'].map((part) => parts[order.indexOf(part)]);
  if (y.length === 1 || d.length > 2) return undefined;
  const year = y.length === 4 ? +y : +y + (+y < 50 ? 2000 : 1900);
  const date = new Date(Date.UTC(year, +m - 1, +d));
  const isReal = date.getUTCMonth() === +m - 1 && date.getUTCFullYear() === year;
  return isReal ? date.toISOString().slice(0, 10) : undefined;
}

export const isSerial = (value: number): boolean =>
  value >= SERIAL_OF_1970 && value < SERIAL_OF_2100;

/** A spreadsheet serial as ISO 8601 with no zone, to the second. */
export function serialToIso(serial: number): string {
  const time = Math.round(((serial - SERIAL_OF_1970) * MS_PER_DAY) / 1000) * 1000;
  return new Date(time).toISOString().slice(0, Number.isInteger(serial) ? 10 : 19);
}

/** Epoch seconds, milliseconds, microseconds or nanoseconds, or a spreadsheet serial. */
export function readCount(cell: string, calendar: Calendar): number | undefined {
  const [, whole, fraction = '0'] = /^(\d{5,19})(?:[.,](\d{1,20}))?$/.exec(cell) ?? [];
  if (whole === undefined || /^(19|20)\d{10}$/.test(whole)) return undefined;
  const value = Number(`${whole}.${fraction}`);
  if (isSerial(value)) return parseIsoTime(serialToIso(value), calendar);
  if (whole.length < 9 || whole.length % 3 === 2) return undefined;
  const time = Math.round(value * 1000 ** (4 - Math.floor(whole.length / 3)));
  return time >= EPOCH_OF_1980 ? time : undefined;
}

/** Whether a cell is a date, or so long a count that it can only be an epoch time. */
export const isTime = (cell: string, calendar: Calendar): boolean =>
  isDate(cell) || (cell.length > 8 && readCount(cell, calendar) !== undefined);

export function isDate(cell: string): boolean {
  const date = splitDate(cell);
  if (!date) return false;
  return (date.order ? [date.order] : (['dmy', 'mdy', 'ymd'] as const)).some((order) =>
    isoDay(date, order),
  );
}
