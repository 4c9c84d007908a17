import { type Calendar, MS_PER_DAY } from '../events/calendar.js';
import { dropDaysBefore, KEPT_DAYS } from './buyer-counts.js';
import { GapHold } from './gap-hold.js';
import type { Progress } from './progress.js';
import { type Moment, StreamClock } from './stream-clock.js';

/**
 * No samples are drawn while the watermark lags the stream clock by this much, because they would
 * mislead the learner.
 */
const MAX_LEARNING_LAG_MS = 7 * MS_PER_DAY;

/**
 * Where a partition's input comes from.
 * - `file`: all sales are known to be present.
 * - `single`: this partition reads the deployment's only input.
 * - `partitioned`: the runtime reports how far all inputs have been read, and their buyer counts.
 */
export type InputKind = 'file' | 'single' | 'partitioned';

/**
 * The event time up to which a partition's sales are known to be complete. Customers are evaluated
 * as of this time. It follows the stream clock, but stops at unread input and at a gap in the
 * sales.
 */
export class Watermark {
  /** The event time up to which all input has been read. */
  readUpTo: number;
  /**
   * The first day that the slowest partition has yet to check for gaps. This partition keeps the
   * buyer counts that the check needs.
   */
  slowestDay = Number.POSITIVE_INFINITY;
  /** Undefined for files, whose sales are complete. */
  readonly hold: GapHold | undefined;
  readonly #clock: StreamClock;
  /**
   * The day that the clock would have reached if Shoal had not been stopped. The days up to it are
   * checked for a gap once, and then this is cleared.
   */
  #dayAfterOutage: number | undefined;

  constructor(
    private readonly progress: Progress,
    private readonly calendar: Calendar,
    input: InputKind,
    wallTime: number,
  ) {
    const { now, readAt, gaps, buyers } = progress;
    this.#clock = new StreamClock(now, wallTime);
    this.readUpTo = input === 'partitioned' ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
    this.hold =
      input === 'file' ? undefined : new GapHold(gaps, input === 'single' ? buyers : undefined);
    if (now !== null && readAt !== null)
      this.#dayAfterOutage = calendar.dayOf(now + wallTime - readAt);
    this.review(wallTime);
  }

  get isHeld(): boolean {
    return this.hold?.isHeld === true;
  }

  /** Moves the stream clock forward to an event's time, or to another partition's clock. */
  observe(time: number, wallTime: number): void {
    this.#clock.observe(time, wallTime);
  }

  read(wallTime: number): Moment {
    const { progress, calendar, hold } = this;
    const time = this.#clock.read(wallTime);
    progress.now = time;
    progress.readAt = wallTime;
    const limit = Math.min(time ?? Number.NEGATIVE_INFINITY, this.readUpTo);
    const mayAdvance = limit > (progress.watermark ?? Number.NEGATIVE_INFINITY);
    const isOutageChecked = this.#dayAfterOutage === undefined;
    if (mayAdvance && (!hold || (isOutageChecked && hold.allows(calendar.dayOf(limit)))))
      progress.watermark = limit;
    // Until a new deployment knows how far its input has been read, it starts from its oldest event.
    const watermark = progress.watermark ?? progress.oldest;
    if (time === null || watermark === null) return momentAt(wallTime, calendar, false);
    if (watermark >= time) return momentAt(time, calendar, true);
    return { time, watermark, day: calendar.dayOf(watermark), isDated: true };
  }

  /**
   * Call this between batches. It starts or ends a gap's hold, and drops buyer counts that are too
   * old.
   */
  review(wallTime: number): void {
    const { progress, calendar, hold } = this;
    const limit = Math.min(this.#clock.read(wallTime) ?? Number.NEGATIVE_INFINITY, this.readUpTo);
    if (hold?.counts) {
      const today = calendar.dayOf(Math.max(limit, progress.watermark ?? 0));
      hold.review(Math.max(today, this.#dayAfterOutage ?? today), wallTime);
      this.#dayAfterOutage = undefined;
      // While a later gap is held, time still advances over the days that have been filled.
      const filledUpTo = calendar.instantOf((progress.gaps.checkedUpTo ?? 0) * MS_PER_DAY) - 1;
      if (hold.isHeld)
        progress.watermark = Math.max(progress.watermark ?? 0, Math.min(limit, filledUpTo));
    }
    const day = progress.gaps.checkedUpTo ?? calendar.dayOf(progress.newest ?? 0);
    dropDaysBefore(progress.buyers, Math.min(day, this.slowestDay) - KEPT_DAYS);
  }

  /**
   * Records a user's confirmation that the shop was, or will be, closed up to and including this
   * day.
   */
  confirmClosure(lastDay: number, wallTime: number): void {
    const gap = this.hold?.gap;
    // The clock stood still if Shoal was stopped during the closure.
    if (gap)
      this.observe(
        this.calendar.instantOf((Math.min(lastDay, gap.lastDay) + 1) * MS_PER_DAY),
        wallTime,
      );
    this.hold?.acceptUpTo(lastDay + 1);
  }

  mayLearn({ time, watermark }: Moment): boolean {
    return !this.isHeld && time - watermark < MAX_LEARNING_LAG_MS;
  }
}

const momentAt = (time: number, calendar: Calendar, isDated: boolean): Moment => ({
  time,
  watermark: time,
  day: calendar.dayOf(time),
  isDated,
});
