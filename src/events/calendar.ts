export const MS_PER_DAY = 86_400_000;

// UTC offsets change only on a quarter of an hour, so they are cached in 15-minute slots.
const MS_PER_SLOT = 900_000;
const MAX_CACHED_SLOTS = 200_000;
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

  /** Converts a local time, given as epoch milliseconds as if it were UTC, to the real instant. */
  instantOf(reading: number): number {
    if (!this.#format) return reading;
    const before = this.#offsetAt(reading - MS_PER_DAY);
    const after = this.#offsetAt(reading + MS_PER_DAY);
    // Around a daylight-saving change, an ambiguous time is read as its first occurrence, and a
    // nonexistent time is read with the offset from before the change.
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

/** The size of a direct-mapped cache of formatted days. Every customer record has several dates. */
const CACHED_DAYS = 4_096;
const dayTexts = new Array<string>(CACHED_DAYS).fill('');
/** Four integers per cache slot: the day number, then the bytes of `YYYY-MM-DDT`. */
const dayWords = new Int32Array(4 * CACHED_DAYS).fill(-(2 ** 31));

function slotOf(day: number): number {
  const slot = day & (CACHED_DAYS - 1);
  if (dayWords[4 * slot] !== day) cacheDay(day, slot);
  return slot;
}

function cacheDay(day: number, slot: number): void {
  dayTexts[slot] = new Date(day * MS_PER_DAY).toISOString().slice(0, 10);
  const bytes = Buffer.from(`${dayTexts[slot]}T\0`);
  dayWords.set([day, bytes.readInt32LE(0), bytes.readInt32LE(4), bytes.readInt32LE(8)], 4 * slot);
}

/** A day number as `2010-12-09`. */
export const formatDay = (day: number): string => dayTexts[slotOf(day)];

export const TIME_BYTES = 24;

/** The two ASCII digits of each number from 0 to 99, with the first digit in the low byte. */
const PAIRS = Int32Array.from({ length: 100 }, (_, n) => 0x3030 | (n / 10) | ((n % 10) << 8));
const [COLON, POINT, ZERO, ZULU] = Buffer.from(':.0Z');

/** Writes epoch milliseconds as ISO 8601, in `TIME_BYTES` of ASCII. `toISOString` is slow. */
export function putTime(into: DataView, at: number, time: number): void {
  const day = Math.floor(time / MS_PER_DAY);
  const words = 4 * slotOf(day);
  const ms = (time - day * MS_PER_DAY) | 0;
  const seconds = (ms / 1_000) | 0;
  const minutes = (seconds / 60) | 0;
  const hour = PAIRS[(minutes / 60) | 0];
  const hundredths = PAIRS[((ms % 1_000) / 10) | 0];
  into.setInt32(at, dayWords[words + 1], true);
  into.setInt32(at + 4, dayWords[words + 2], true);
  into.setInt32(at + 8, dayWords[words + 3] | (hour << 24), true);
  into.setInt32(at + 12, (hour >> 8) | (COLON << 8) | (PAIRS[minutes % 60] << 16), true);
  into.setInt32(at + 16, COLON | (PAIRS[seconds % 60] << 8) | (POINT << 24), true);
  into.setInt32(at + 20, hundredths | ((ZERO + (ms % 10)) << 16) | (ZULU << 24), true);
}

const clock = Buffer.alloc(TIME_BYTES);
const clockView = new DataView(clock.buffer);

export function formatTime(time: number): string {
  putTime(clockView, 0, time);
  return clock.toString('latin1');
}
