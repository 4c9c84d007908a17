// `send` may not know the service's zone, and on Kafka has nobody to ask. So a time that is written
// with no zone stays a reading of a clock, and the service places it.
import { Calendar } from '../../events/calendar.js';

/** Instants are whole milliseconds, so a fraction can mark a reading wherever a time is passed. */
const MARK = 0.5;
/** No zone's clocks are further ahead of UTC. */
const MAX_OFFSET_MS = 14 * 3_600_000;

/** Gives a time with no zone as its reading, marked. Such times must not reach the engine. */
export class ZonelessCalendar extends Calendar {
  override readonly timeZone = "the service's";

  override instantOf(reading: number): number {
    return reading + MARK;
  }
}

const isZoneless = (time: number): boolean => !Number.isInteger(time);

/** A time as it is sent: epoch milliseconds, or ISO 8601 with no zone. */
export function toWireTime(time: number): number | string {
  return isZoneless(time) ? new Date(time - MARK).toISOString().slice(0, -1) : time;
}

/** The earliest instant that a time may stand for. */
export function earliestOf(time: number): number {
  return isZoneless(time) ? time - MARK - MAX_OFFSET_MS : time;
}
