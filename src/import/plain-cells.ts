// Reads the commonest cells straight from a text's code units. Each function gives just what the
// general reader would, or says that it cannot tell; test/files/shortcut.test.ts holds them to that.
import { type IdTable, NO_ID, withRoom } from '../batch/id-table.js';
import { Calendar } from '../events/calendar.js';
import { SCALE } from '../events/decimal.js';
import { isPlausibleTime, parseIsoTime } from '../events/time.js';
import type { DecimalMark } from './cells/numbers.js';

const [SPACE, COMMA, MINUS, POINT, ZERO, COLON, T, Z] = [...' ,-.0:TZ'].map((c) => c.charCodeAt(0));
const UTC = new Calendar();
const UNITS_BY_DECIMALS = [SCALE, 1_000, 100, 10, 1];

/** Some digits as a number; NaN if there is anything else among them. */
function digitsOf(units: Uint16Array, start: number, end: number): number {
  let value = 0;
  for (let i = start; i < end; i++) {
    const digit = units[i] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Ten-thousandths of such as `-12.5`; NaN for any other form, or one that `mark` leaves open. */
export function plainDecimal(
  units: Uint16Array,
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

/** Epoch seconds and milliseconds, and `2024-03-31` with or without `14:05`, `:00` and `Z`. */
export class PlainTimes {
  /** By the digits of a date. */
  readonly #midnights = new Map<number, number>();
  #date = -1;
  #midnight = Number.NaN;

  constructor(private readonly calendar: Calendar) {}

  /** NaN for any other form. */
  read(units: Uint16Array, start: number, end: number): number {
    if (end - start < 10) return Number.NaN;
    if (units[start + 4] !== MINUS) {
      const unit = end - start === 10 ? 1_000 : end - start === 13 ? 1 : Number.NaN;
      return units[start] === ZERO ? Number.NaN : unit * digitsOf(units, start, end);
    }
    const isUtc = units[end - 1] === Z && end - start > 11;
    const reading =
      this.#midnightOf(units, start) + clockOf(units, start + 10, isUtc ? end - 1 : end);
    if (Number.isNaN(reading)) return reading;
    const time = isUtc ? reading : this.calendar.instantOf(reading);
    return isPlausibleTime(time) ? time : Number.NaN;
  }

  #midnightOf(units: Uint16Array, start: number): number {
    const date =
      10_000 * digitsOf(units, start, start + 4) +
      100 * digitsOf(units, start + 5, start + 7) +
      digitsOf(units, start + 8, start + 10);
    if (Number.isNaN(date) || units[start + 7] !== MINUS) return Number.NaN;
    if (date === this.#date) return this.#midnight;
    let midnight = this.#midnights.get(date);
    if (midnight === undefined) {
      midnight = parseIsoTime(String.fromCharCode(...units.subarray(start, start + 10)), UTC);
      if (midnight === undefined) return Number.NaN;
      this.#midnights.set(date, midnight);
    }
    this.#date = date;
    this.#midnight = midnight;
    return midnight;
  }
}

/** Milliseconds since midnight, of what follows a date. */
function clockOf(units: Uint16Array, start: number, end: number): number {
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

/** Stands for a cell that only the general reader may read. */
export const ODD = -2;

/** The codes of one column's ids. A cell that has once been read as itself is only looked up. */
export class PlainIds {
  /** Whether the last id is one that the doubts must see each time. */
  isDoubtful = false;
  #isItself = new Uint8Array(0);

  constructor(
    private readonly table: IdTable,
    /** The general reading of a cell; null where that refuses it or remarks on it. */
    private readonly readCell: (cell: string) => string | undefined | null,
    private readonly doubts: (id: string) => boolean = () => false,
  ) {}

  read(text: string, units: Uint16Array, start: number, end: number): number {
    this.isDoubtful = false;
    if (start === end) return NO_ID;
    const code = this.table.find(units, start, end);
    const isKnown = code !== NO_ID && code < this.#isItself.length && this.#isItself[code] === 1;
    return isKnown ? code : this.#learn(text.slice(start, end));
  }

  #learn(cell: string): number {
    const id = this.readCell(cell);
    if (id === null) return ODD;
    if (id === undefined) return NO_ID;
    const code = this.table.codeOf(id);
    this.isDoubtful = this.doubts(id);
    if (id !== cell || this.isDoubtful) return code;
    if (code >= this.#isItself.length) this.#isItself = withRoom(this.#isItself, code + 1);
    this.#isItself[code] = 1;
    return code;
  }
}

const MOST_WORDS = 1_000;

/** A column of a few words, such as types of event, each read once by the general reader. */
export class PlainWords {
  readonly #meanings: number[] = [];

  constructor(
    private readonly table: IdTable,
    private readonly meaningOf: (cell: string) => number,
  ) {}

  read(text: string, units: Uint16Array, start: number, end: number): number {
    const code = this.table.find(units, start, end);
    if (code !== NO_ID) return this.#meanings[code];
    const cell = text.slice(start, end);
    const meaning = this.meaningOf(cell);
    if (this.table.size < MOST_WORDS) this.#meanings[this.table.codeOf(cell)] = meaning;
    return meaning;
  }
}
