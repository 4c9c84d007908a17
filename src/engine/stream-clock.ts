/**
 * "Now": the newest event time seen, never past the wall clock, ticking on while no events come.
 * It stands still while Shoal is stopped, so that the sales of an outage are read before anyone is
 * judged to have gone quiet during it.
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

  /** Moves forward to `time` if that is later, and returns now. */
  observe(time: number, wallTime: number): number {
    this.#now = Math.max(this.read(wallTime) ?? 0, Math.min(time, wallTime));
    return this.#now;
  }
}

/** One reading of the stream clock. */
export interface Moment {
  time: number;
  day: number;
  /** False while no event has had a date, and the wall clock stands in. */
  isDated: boolean;
}
