// What one customer's purchases say of each item that they have bought.
import { fade } from './item-sales.js';
import { HISTORY_DAYS, type Purchases } from './purchase-history.js';

export interface Habit {
  item: number;
  /** The days on which it was bought, and the 30-day periods. */
  times: number;
  months: number;
  /** Days since the last purchase, and since the first. */
  lastAge: number;
  firstAge: number;
  /** The customer's visits since the last purchase. */
  visitsSince: number;
  /** `times`, faded with a half-life of 15 days, of 60 days, and of 4 visits. */
  faded15: number;
  faded60: number;
  fadedByVisits: number;
}

export interface Habits {
  /** The most recently bought first. */
  byItem: Map<number, Habit>;
  /** The days with a purchase, plain and faded with a half-life of 60 days. */
  visits: number;
  fadedVisits: number;
  lastAge: number;
}

/** Purchases more than `HISTORY_DAYS` before the last one are left out. */
export function habitsOf({ items, days }: Purchases, today: number): Habits {
  const byItem = new Map<number, Habit>();
  let [visits, fadedVisits, faded15, faded60, fadedByVisits] = [0, 0, 0, 0, 0];
  for (let i = 0; i < items.length && days[0] - days[i] < HISTORY_DAYS; i++) {
    const item = items[i];
    const age = Math.max(0, today - days[i]);
    if (days[i] !== days[i - 1]) {
      [faded15, faded60, fadedByVisits] = [fade(age, 15), fade(age, 60), fade(visits++, 4)];
      fadedVisits += faded60;
    }
    const habit = byItem.get(item);
    if (!habit) {
      byItem.set(item, {
        item,
        times: 1,
        months: 1,
        lastAge: age,
        firstAge: age,
        visitsSince: visits - 1,
        faded15,
        faded60,
        fadedByVisits,
      });
      continue;
    }
    habit.times++;
    if (Math.floor(age / 30) !== Math.floor(habit.firstAge / 30)) habit.months++;
    habit.firstAge = age;
    habit.faded15 += faded15;
    habit.faded60 += faded60;
    habit.fadedByVisits += fadedByVisits;
  }
  return { byItem, visits, fadedVisits, lastAge: Math.max(0, today - (days[0] ?? today)) };
}
