// A shop with an established rate of trade, for the tests of missing sales.
import { seededRandom } from '../../src/base/random.js';
import { DAY } from './engine.js';
import { FIRST_DAY, purchase } from './sales.js';

export const timeOf = (day, hour = 12) => (FIRST_DAY + day) * DAY + hour * 3_600_000;
export const dateOf = (day) => new Date(timeOf(day)).toISOString().slice(0, 10);

/** The sales of days `from` up to `to`, in order. Every tenth customer stops buying at some time. */
export function salesOn(from, to, { customers = 1_500, isOpen = (_day) => true } = {}) {
  const sales = [];
  for (let day = from; day < to; day++) {
    const random = seededRandom(day + 1);
    for (let i = 0; i < customers && isOpen(day); i++) {
      const hasLeft = i % 10 === 0 && day > i % 120;
      if (random() >= 1 / (6 + (i % 15)) || hasLeft) continue;
      sales.push(
        purchase(`c${i}`, timeOf(day, 9 + (9 * i) / customers), 10 + (i % 40), { id: `s${day}` }),
      );
    }
  }
  return sales;
}

/** By customer, the days on which they bought, in order. */
function buyingDaysOf(sales) {
  const days = new Map();
  for (const { customerId, time } of sales.toSorted((a, b) => a.time - b.time))
    days.set(customerId, [...(days.get(customerId) ?? []), Math.floor(time / DAY) - FIRST_DAY]);
  return days;
}

/** The customers whose last sale before `day` ended is more than 30 days before it. */
export const lapsedOn = (day, sales) =>
  [...buyingDaysOf(sales)]
    .filter(([, days]) => day - days.findLast((each) => each <= day) > 30)
    .map(([id]) => id)
    .sort();

export const WIN_BACK = { 'win-back': { when: 'recencyDays > 30', holdout: 0, cooldownDays: 0 } };

export const entriesIn = (changes) =>
  changes
    .filter(({ change }) => change === 'entered')
    .map(({ customerId }) => customerId)
    .sort();
