import { Calendar } from '../../../events/calendar.js';
import type { Row } from '../formats/row.js';
import type { Table } from '../formats/table.js';
import type { Head } from '../layout/header.js';
import type { Columns } from '../layout/roles.js';
import type { Reading } from '../reading.js';
import { isBlank } from './cells.js';
import { DateColumn } from './date-column.js';
import { isDate, readClock } from './dates.js';
import { refuseCell } from './id-column.js';
import { LastCell, quickTime } from './quick-forms.js';
import { zoneNamed } from './zones.js';

/** Reads when a row happened, from its column of dates and any column of times of day. */
export class TimeReader {
  readonly dateAt: number;
  readonly #clockAt: number | undefined;
  readonly #zoneAt: number | undefined;
  /** The time zone to use when neither the cell nor its row names one. */
  readonly #calendar: Calendar;
  readonly #dates: DateColumn;
  /** Consecutive lines of a receipt have the same time, so the last result is cached. */
  readonly #lastQuick = new LastCell();
  #quickTime = Number.NaN;
  #last: { cell: string; clock: string; calendar: Calendar; time: number } | undefined;

  constructor(
    table: Table,
    private readonly head: Head,
    columns: Columns,
    reading: Reading,
  ) {
    this.dateAt = columns.time as number;
    this.#clockAt = columns.timeOfDay;
    this.#zoneAt = columns.timeZone;
    const isUtc = /(?<![a-z])(utc|gmt)\)?$/i.test(head.headers[this.dateAt]);
    this.#calendar = isUtc ? new Calendar() : reading.calendar;
    this.#dates = new DateColumn(table, this.dateAt, head.name(this.dateAt), reading);
  }

  /** Epoch milliseconds. Throws a refusal, or `Unsettled`. */
  read(row: Row): number {
    if (this.#clockAt !== undefined) return this.#readAny(row, row.cell(this.#clockAt).trim());
    if (this.#zoneAt !== undefined) return this.#readAny(row, '');
    const start = row.starts[this.dateAt];
    const end = row.ends[this.dateAt];
    if (!this.#lastQuick.isRepeated(row, start, end)) {
      this.#quickTime = quickTime(row.units, start, end, this.#calendar);
      this.#lastQuick.set(row, start, end);
    }
    return Number.isNaN(this.#quickTime) ? this.#readAny(row, '') : this.#quickTime;
  }

  #calendarOf(row: Row): Calendar {
    const name = this.#zoneAt === undefined ? '' : row.cell(this.#zoneAt).trim();
    const calendar = isBlank(name) ? this.#calendar : zoneNamed(name);
    if (calendar) return calendar;
    const problem = 'is not a known time zone; pass --columns timeZone=none, and set timeZone';
    throw refuseCell(name, this.head.name(this.#zoneAt as number), problem);
  }

  #readAny(row: Row, clock: string): number {
    const cell = row.cell(this.dateAt).trim();
    const calendar = this.#calendarOf(row);
    const last = this.#last;
    if (cell === last?.cell && clock === last.clock && calendar === last.calendar) return last.time;
    const isoClock = isBlank(clock) ? undefined : readClock(clock);
    if (isoClock === undefined && !isBlank(clock)) {
      const header = this.head.name(this.#clockAt as number);
      throw refuseCell(clock, header, 'is not a time such as 14:05');
    }
    const time = this.#dates.time(cell, isoClock, calendar);
    if (time === undefined) {
      const [, local, zone] = /^(.{8,40}) ((?![AP]M$)[A-Z]{2,5}|\w+\/\w+)$/.exec(cell) ?? [];
      const problem =
        zone && isDate(local) && !isDate(cell)
          ? 'is not a date with a sure time zone; write an offset, or remove it and set timeZone'
          : 'is not a date such as 2024-03-31 14:05, from 1970 on';
      throw refuseCell(`${cell} ${clock}`.trim(), this.head.name(this.dateAt), problem);
    }
    this.#last = { cell, clock, calendar, time };
    return time;
  }
}
