import { formatDay } from '../../../events/calendar.js';
import { quote } from '../../../events/refusal.js';
import { isPlausibleTime, parseIsoTime } from '../../../events/time.js';
import { columnOf, type Table, Unsettled } from '../formats/table.js';
import { Question } from '../question.js';
import type { Reading } from '../reading.js';
import { type DateOrder, isoDay, readCount, splitDate, type WrittenDate } from './dates.js';

const ORDERS = ['dmy', 'mdy', 'ymd'] as const;
const IN_WORDS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };
/** So few cells against an order are slips, and are rejected. More mean a mixed column. */
const SLIP_SHARE = 0.01;

/** How one order fares over a column. */
class Trial {
  fits = 0;
  /** The first cell that is a date in another order only. */
  misfit: string | undefined;
  misfits = 0;
  #first = Number.POSITIVE_INFINITY;
  #last = Number.NEGATIVE_INFINITY;

  constructor(readonly order: DateOrder) {}

  get years(): number {
    return this.#last - this.#first;
  }

  add(cell: string, day: string | undefined): void {
    if (day === undefined) {
      this.misfits++;
      this.misfit ??= cell;
      return;
    }
    this.fits++;
    this.#first = Math.min(this.#first, Number(day.slice(0, 4)));
    this.#last = Math.max(this.#last, Number(day.slice(0, 4)));
  }
}

const inWords = (day: string): string =>
  new Date(day).toLocaleDateString('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

/** Reads the dates of one column, whose order the whole of it settles. */
export class DateColumn {
  #order: DateOrder | undefined;

  constructor(
    private readonly table: Table,
    private readonly index: number,
    private readonly header: string,
    private readonly reading: Reading,
  ) {}

  /** Epoch milliseconds. `clock` is the time of day from another column. */
  time(cell: string, clock?: string, calendar = this.reading.calendar): number | undefined {
    let time = clock ? undefined : (parseIsoTime(cell, calendar) ?? readCount(cell, calendar));
    if (time === undefined) {
      const date = splitDate(cell);
      const count = date ? undefined : readCount(cell, calendar);
      const day = date ? this.#dayOf(date) : count && formatDay(calendar.dayOf(count));
      if (day) time = parseIsoTime(day + (clock ?? date?.clock), calendar);
    }
    return time !== undefined && isPlausibleTime(time) ? time : undefined;
  }

  /** As `2024-03-31`: the day that is written, of any year. */
  day(cell: string): string | undefined {
    const date = splitDate(cell);
    return date && this.#dayOf(date);
  }

  #dayOf(date: WrittenDate): string | undefined {
    const order = date.order ?? this.#order;
    if (order) return isoDay(date, order);
    if (!ORDERS.some((candidate) => isoDay(date, candidate))) return undefined;
    throw new Unsettled(async () => {
      this.#order = this.reading.dateOrder ?? (await this.#survey());
      this.reading.onUnderstood({ dateOrder: this.#order });
      this.reading.say(
        `${this.table.name}: dates in ${this.header} are ${IN_WORDS[this.#order]} (${this.#order})`,
      );
    });
  }

  async #survey(): Promise<DateOrder> {
    const trials = ORDERS.map((order) => new Trial(order));
    const [dmy, mdy, ymd] = trials;
    /** For each order, a cell that it reads otherwise than day first does. */
    const doubts = new Map<DateOrder, string>();
    let previous = { cell: '', days: [] as (string | undefined)[] };
    for await (const cells of columnOf(this.table, this.index)) {
      for (const cell of cells) {
        if (cell !== previous.cell) {
          const date = splitDate(cell);
          previous = { cell, days: date && !date.order ? ORDERS.map((o) => isoDay(date, o)) : [] };
        }
        const { days } = previous;
        if (!days.some(Boolean)) continue;
        trials.forEach((trial, i) => {
          trial.add(cell, days[i]);
          if (days[i] !== days[0] && !doubts.has(trial.order)) doubts.set(trial.order, cell);
        });
      }
    }
    const [best, other] = mdy.fits > dmy.fits ? [mdy, dmy] : [dmy, mdy];
    if (ymd.misfits === 0 && best.fits === 0) return 'ymd';
    // 24-03-15 fits day first too, but then the years jump about and the days do not.
    if (ymd.misfits === 0 && ymd.years < best.years)
      throw this.#doubt(doubts.get('ymd'), best, ymd);
    if (best.misfits > SLIP_SHARE * other.misfits) {
      throw new Question(
        `${this.table.name}: column ${this.header} mixes date orders: ${quote(dmy.misfit ?? '')} is not day first, and ${quote(mdy.misfit ?? '')} is not month first. Correct it, or pass --date-order dmy, mdy or ymd to reject the others.`,
        { dateOrder: best.order },
      );
    }
    if (other.misfits === 0 && doubts.has('mdy')) throw this.#doubt(doubts.get('mdy'), dmy, mdy);
    return best.order;
  }

  #doubt(cell = '', ...trials: Trial[]): Question {
    const date = splitDate(cell);
    const days = trials.flatMap(({ order }) => (date && isoDay(date, order)) ?? []).map(inWords);
    return new Question(
      `${this.table.name}: ${quote(cell)} in column ${this.header} may be ${days.join(' or ')}. Pass --date-order ${trials.map(({ order }) => order).join(' or ')}.`,
      { dateOrder: trials[0].order },
    );
  }
}
