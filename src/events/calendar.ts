export const MS_PER_DAY = 86_400_000;

// Zones change their offset on a quarter of an hour, so one look-up serves that long.
const MS_PER_SLOT = 900_000;
const MAX_CACHED_SLOTS = 200_000;
const MAX_CACHED_TEXTS = 20_000;
const OFFSET = /GMT(?:([+-])(\d\d):(\d\d)(?::(\d\d))?)?/;

/** Calendar days in one time zone, numbered from 1970-01-01. */
export class Calendar {
  /** The zone's canonical name. */
  readonly timeZone: string;
  readonly #format: Intl.DateTimeFormat | undefined;
  readonly #offsets = new Map<number, number>();

  /** Throws a RangeError for an unknown zone. */
  constructor(timeZone = 'UTC') {
    if (timeZone !== 'UTC') {
      this.#format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    }
    this.timeZone = this.#format?.resolvedOptions().timeZone ?? 'UTC';
  }

  dayOf(time: number): number {
    return Math.floor((time + this.#offsetAt(time)) / MS_PER_DAY);
  }

  /** The instant at which this zone's clocks show `reading`, given as if it were UTC. */
  instantOf(reading: number): number {
    if (!this.#format) return reading;
    const before = this.#offsetAt(reading - MS_PER_DAY);
    const after = this.#offsetAt(reading + MS_PER_DAY);
    // A repeated hour is read as its first pass, and a skipped one as if clocks had not moved.
    const isAfterChange =
      this.#offsetAt(reading - before) !== before && this.#offsetAt(reading - after) === after;
    return reading - (isAfterChange ? after : before);
  }

  #offsetAt(time: number): number {
    if (!this.#format) return 0;
    const slot = Math.floor(time / MS_PER_SLOT);
    let offset = this.#offsets.get(slot);
    if (offset === undefined) {
      const [, sign, hours = 0, minutes = 0, seconds = 0] =
        OFFSET.exec(this.#format.format(slot * MS_PER_SLOT)) ?? [];
      offset = (sign === '-' ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds);
      if (this.#offsets.size >= MAX_CACHED_SLOTS) this.#offsets.clear();
      this.#offsets.set(slot, offset);
    }
    return offset;
  }
}

const dayTexts = new Map<number, string>();

/** A day number as `2010-12-09`. */
export function formatDay(day: number): string {
  const known = dayTexts.get(day);
  if (known !== undefined) return known;
  if (dayTexts.size >= MAX_CACHED_TEXTS) dayTexts.clear();
  const text = new Date(day * MS_PER_DAY).toISOString().slice(0, 10);
  dayTexts.set(day, text);
  return text;
}

export const MIDNIGHT = 'T00:00:00.000Z';

const digit = (value: number, unit: number, base: number): number =>
  48 + (((value / unit) | 0) % base);

/** Sets the digits in a copy of `MIDNIGHT`. Every record holds several times. */
export function writeTimeOfDay(sinceMidnight: number, into: Buffer): void {
  const ms = sinceMidnight | 0;
  into[1] = digit(ms, 36e6, 10);
  into[2] = digit(ms, 36e5, 10);
  into[4] = digit(ms, 6e5, 6);
  into[5] = digit(ms, 6e4, 10);
  into[7] = digit(ms, 1e4, 6);
  into[8] = digit(ms, 1e3, 10);
  into[10] = digit(ms, 100, 10);
  into[11] = digit(ms, 10, 10);
  into[12] = digit(ms, 1, 10);
}

const clock = Buffer.from(MIDNIGHT);

/** Epoch milliseconds in ISO 8601. `toISOString` is slow. */
export function formatTime(time: number): string {
  const day = Math.floor(time / MS_PER_DAY);
  writeTimeOfDay(time - day * MS_PER_DAY, clock);
  return formatDay(day) + clock.toString();
}
