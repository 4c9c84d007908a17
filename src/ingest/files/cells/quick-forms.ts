// Reads the commonest forms of cell straight from a row's units, since making a string of each
// would be most of the cost of a file. Each function gives just what the general rule would, or says
// that it cannot tell; test/files/quick-forms.test.ts holds them to that.
import { type Calendar, MS_PER_DAY } from '../../../events/calendar.js';
import { SCALE } from '../../../events/decimal.js';
import { LIMITS } from '../../../events/limits.js';
import { isPlausibleTime } from '../../../events/time.js';
import type { Row } from '../formats/row.js';
import type { DecimalMark } from './numbers.js';

const [SPACE, PLUS, COMMA, MINUS, POINT, ZERO, COLON, T, Z] = [...' +,-.0:TZ'].map((c) =>
  c.charCodeAt(0),
);
/** The day on which each month starts, from January 1970 to January 2100. */
const MONTHS = Int32Array.from({ length: 130 * 12 + 1 }, (_, i) => Date.UTC(1970, i) / MS_PER_DAY);
const UNITS_BY_DECIMALS = [SCALE, 1_000, 100, 10, 1];

/** Some digits as a number; NaN if there is anything else among them. */
function digitsOf(units: Uint8Array, start: number, end: number): number {
  let value = 0;
  for (let i = start; i < end; i++) {
    const digit = units[i] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Ten-thousandths of such as `-12.5`; NaN for any other form, or one that `mark` leaves open. */
export function quickDecimal(
  units: Uint8Array,
  start: number,
  end: number,
  mark: DecimalMark | undefined,
): number {
  const first = units[start] === MINUS ? start + 1 : start;
  let at = first;
  let whole = 0;
  for (; at < end; at++) {
    const digit = units[at] - ZERO;
    if (digit < 0 || digit > 9) break;
    whole = whole * 10 + digit;
  }
  if (at === first || at - first > 9) return Number.NaN;
  let value = whole * SCALE;
  if (at < end) {
    const decimals = end - at - 1;
    const written = units[at] === POINT ? 'point' : units[at] === COMMA ? 'comma' : undefined;
    // Three digits may be thousands.
    const isSure = mark === undefined ? decimals !== 3 : mark === written;
    if (!written || !isSure || decimals < 1 || decimals > 4) return Number.NaN;
    value += digitsOf(units, at + 1, end) * UNITS_BY_DECIMALS[decimals];
  }
  return first === start ? value : 0 - value;
}

/** Epoch seconds and milliseconds, and `2024-03-31` with or without `14:05`, `:00`, and `Z` or ` -0500`; or NaN. */
export function quickTime(units: Uint8Array, start: number, end: number, zone: Calendar): number {
  if (end - start < 10) return Number.NaN;
  if (units[start + 4] !== MINUS) {
    const unit = end - start === 10 ? 1_000 : end - start === 13 ? 1 : Number.NaN;
    return units[start] === ZERO ? Number.NaN : unit * digitsOf(units, start, end);
  }
  const isUtc = units[end - 1] === Z && end - start > 11;
  const hasOffset = end - start === 25 && units[start + 19] === SPACE;
  const clock = clockOf(units, start + 10, isUtc ? end - 1 : hasOffset ? end - 6 : end);
  const reading = dayOf(units, start) * MS_PER_DAY + clock;
  if (Number.isNaN(reading)) return reading;
  const time = isUtc
    ? reading
    : hasOffset
      ? reading - offsetOf(units, end - 5)
      : zone.instantOf(reading);
  return isPlausibleTime(time) ? time : Number.NaN;
}

function offsetOf(units: Uint8Array, start: number): number {
  const sign = units[start] === MINUS ? -1 : units[start] === PLUS ? 1 : Number.NaN;
  const hours = digitsOf(units, start + 1, start + 3);
  const minutes = digitsOf(units, start + 3, start + 5);
  return hours > 18 || minutes > 59 ? Number.NaN : sign * (hours * 60 + minutes) * 60_000;
}

function dayOf(units: Uint8Array, start: number): number {
  const month = digitsOf(units, start + 5, start + 7);
  const day = digitsOf(units, start + 8, start + 10);
  const index = 12 * (digitsOf(units, start, start + 4) - 1970) + month - 1;
  // Outside the table a month's length is NaN, which no day is within.
  const isReal = month >= 1 && month <= 12 && day >= 1 && day <= MONTHS[index + 1] - MONTHS[index];
  return isReal && units[start + 7] === MINUS ? MONTHS[index] + day - 1 : Number.NaN;
}

/** Milliseconds since midnight, of what follows a date. */
function clockOf(units: Uint8Array, start: number, end: number): number {
  const length = end - start;
  if (length === 0) return 0;
  if (length !== 6 && length !== 9 && length !== 13) return Number.NaN;
  const isMarked =
    (units[start] === SPACE || units[start] === T) &&
    units[start + 3] === COLON &&
    (length < 9 || units[start + 6] === COLON) &&
    (length < 13 || units[start + 9] === POINT);
  const hour = digitsOf(units, start + 1, start + 3);
  const minute = digitsOf(units, start + 4, start + 6);
  const second = digitsOf(units, start + 7, Math.min(end, start + 9));
  if (!isMarked || hour > 23 || minute > 59 || second > 59) return Number.NaN;
  return ((hour * 60 + minute) * 60 + second) * 1_000 + digitsOf(units, start + 10, end);
}

/** An id that stands in its cell just as it is read: a code such as `C1042`, or any such text. */
export const CODE = 0;
const TEXT = 1;
/** A cell that only the general rule can read. */
export const OTHER = 2;

const MAX_ID_LENGTH = LIMITS.idLength;
const [IS_DIGIT, IS_AT, IS_NUMERIC, IS_ODD] = [1, 2, 4, 8];
const TRAITS = Uint8Array.from({ length: 128 }, (_, unit) => {
  const character = String.fromCharCode(unit);
  if (/\d/.test(character)) return IS_DIGIT;
  if (/[.,+]/.test(character)) return IS_NUMERIC;
  return character === '@' ? IS_AT : /[ !#-~]/.test(character) ? 0 : IS_ODD;
});
/** Not a space, a spreadsheet's guard, or the sign of -1. */
const OPENS_ID = Uint8Array.from(TRAITS, (_, unit) => +/[\w#]/.test(String.fromCharCode(unit)));
/** As `NA`, `undefined` and `#N/A` do. None of their kind holds a digit. */
const OPENS_BLANK = Uint8Array.from(TRAITS, (_, unit) => +/[nu#]/i.test(String.fromCharCode(unit)));

/** Of four or more units, four at a time. */
function areDigits(view: DataView, start: number, end: number): boolean {
  let odd = 0;
  for (let at = start; at < end; at += 4) {
    const four = view.getInt32(Math.min(at, end - 4), true);
    odd |= four | (four + 0x46464646) | (four - 0x30303030);
  }
  return (odd & 0x80808080) === 0;
}

export function formOfId({ units, view }: Row, start: number, end: number): number {
  if (start === end || end - start > MAX_ID_LENGTH) return OTHER;
  return end - start >= 4 && areDigits(view, start, end) ? CODE : formOfText(units, start, end);
}

function formOfText(units: Uint8Array, start: number, end: number): number {
  let traits = 0;
  for (let at = start; at < end; at++) {
    const unit = units[at];
    traits |= unit < 128 ? TRAITS[unit] : IS_ODD;
  }
  const first = units[start];
  if (traits & IS_ODD || !OPENS_ID[first] || units[end - 1] === SPACE) return OTHER;
  if (!(traits & IS_DIGIT)) return OPENS_BLANK[first] ? OTHER : TEXT;
  // Such as 12346.0 and 1.23E+15.
  if (traits & IS_NUMERIC && TRAITS[first] === IS_DIGIT) return OTHER;
  return traits & IS_AT || end - start === 1 ? TEXT : CODE;
}

/** Where a column's last cell of a quick form lies. The lines of a receipt repeat theirs. */
export class LastCell {
  #version = -1;
  #start = 0;
  #length = 0;

  set(row: Row, start: number, end: number): void {
    this.#version = row.version;
    this.#start = start;
    this.#length = end - start;
  }

  /** False for a cell of under four units, which is as quickly read again. */
  isRepeated({ version, view }: Row, start: number, end: number): boolean {
    const length = end - start;
    if (length !== this.#length || version !== this.#version || length < 4) return false;
    const last = this.#start;
    // From the end, where ids that are counted up and times differ.
    for (let at = length - 4; at > 0; at -= 4)
      if (view.getInt32(start + at, true) !== view.getInt32(last + at, true)) return false;
    return view.getInt32(start, true) === view.getInt32(last, true);
  }
}
