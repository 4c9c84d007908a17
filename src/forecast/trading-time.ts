// Time as a seasonal shop lives it: a day in a month that is twice as busy as usual lasts two days.
// Purchases are even in that time, so it takes the season out of a past and puts it into a horizon.
import { MS_PER_DAY } from '../events/calendar.js';
import type { PurchaseHistory } from '../math/bg-nbd.js';
import type { BuyingHistory } from './buying-history.js';

const MONTH_DAYS = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** Leap years repeat so from 1901 to 2099. */
const CYCLE_DAYS = 4 * 365 + 1;
/** A sale in a month that was said to have none is unlikely, and not impossible. */
const LEAST_WEIGHT = 0.01;

const known = new WeakMap<readonly number[], TradingTime>();

export class TradingTime {
  /** The trading days that have passed when each day of the cycle begins. */
  readonly #passed = new Float64Array(CYCLE_DAYS + 1);

  /** `months` are twelve weights, January first. */
  static of(months: readonly number[]): TradingTime {
    const time = known.get(months) ?? new TradingTime(months);
    known.set(months, time);
    return time;
  }

  private constructor(months: readonly number[]) {
    const least = (LEAST_WEIGHT * months.reduce((a, b) => a + b)) / 12;
    const passed = this.#passed;
    for (let day = 0; day < CYCLE_DAYS; day++) {
      const month = new Date(day * MS_PER_DAY).getUTCMonth();
      passed[day + 1] = passed[day] + Math.max(least, months[month]) / MONTH_DAYS[month];
    }
    const scale = CYCLE_DAYS / passed[CYCLE_DAYS];
    this.#passed = passed.map((days) => days * scale);
  }

  /** How long the `days` after `day` last. */
  after(day: number, days: number): number {
    return this.#byEndOf(day + days) - this.#byEndOf(day);
  }

  historyOf({ day, repeats, lastRepeat, age }: BuyingHistory): PurchaseHistory {
    return {
      repeats,
      lastRepeat: this.after(day - age, lastRepeat),
      age: this.after(day - age, age),
    };
  }

  #byEndOf(day: number): number {
    const start = Math.floor((day + 1) / CYCLE_DAYS) * CYCLE_DAYS;
    return start + this.#passed[day + 1 - start];
  }
}
