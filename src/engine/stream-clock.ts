/**
 * The newest event time seen, capped at the wall clock. It keeps advancing while no events arrive,
 * and stands still while Shoal is stopped.
 */
export class StreamClock {
  #now: number | null;
  #wallTime: number;

  constructor(now: number | null, wallTime: number) {
    this.#now = now;
    this.#wallTime = wallTime;
  }

  /** Null until the first event. */
  read(wallTime: number): number | null {
    const elapsed = Math.max(0, wallTime - this.#wallTime);
    this.#wallTime = wallTime;
    if (this.#now !== null)
      this.#now = Math.max(this.#now, Math.min(wallTime, this.#now + elapsed));
    return this.#now;
  }

  /** Advances the clock to `time` if that is later, and returns the clock's time. */
  observe(time: number, wallTime: number): number {
    this.#now = Math.max(this.read(wallTime) ?? 0, Math.min(time, wallTime));
    return this.#now;
  }
}

/** One reading of a partition's time. */
export interface Moment {
  /** The stream clock. Outputs are dated by it. */
  time: number;
  /**
   * The time up to which sales are known to be complete, and its day. Customers are evaluated as of
   * this time.
   */
  watermark: number;
  day: number;
  /** False while no event has had a date, and the wall clock is used instead. */
  isDated: boolean;
}
