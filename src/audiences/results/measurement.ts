// What a sweep collects about one measurement. It is plain JSON, and partitions' measurements add up.
// Names are kept in lists rather than as keys, because a segment or an offer may be called `__proto__`.

import { findOrInsert } from '../../base/sorted.js';
import { addOutcome, noSums, type Sums, sumSums } from './sums.js';

export interface Entry {
  isControl: boolean;
  /** Null for the control group, and in an audience with no offers. */
  offer: string | null;
  segment: string | null;
  /** The day of entry. */
  day: number;
  /** The spend that was forecast at entry for the next `measureDays`. */
  expected: number;
}

/** The control group, or the customers who got one offer. */
export type Arm = Pick<Entry, 'isControl' | 'offer'>;

export interface Outcome extends Arm {
  expected: number;
  spent: number;
  hasBought: boolean;
}

export interface Cell extends Arm {
  running: number;
  /** The finished customers, except those in the stratum's `largest`. */
  sums: Sums;
}

/** The customers who were in one segment at entry. */
export interface Stratum {
  segment: string | null;
  cells: Cell[];
  /** The outcomes furthest from 0, furthest first. They are kept out of the sums so that they can be capped. */
  largest: Outcome[];
}

export interface Measurement {
  strata: Stratum[];
  /** The customers who are still being measured, by day of entry, earliest first. */
  running: { day: number; customers: number }[];
  firstDay: number | null;
  lastDay: number | null;
}

/** The greatest length of `largest`. */
export const LARGEST_KEPT = 5;

export const noMeasurement = (): Measurement => ({
  strata: [],
  running: [],
  firstDay: null,
  lastDay: null,
});

/** Counts a customer whose `measureDays` are not yet over. */
export function addRunning(measurement: Measurement, entry: Entry): void {
  addDay(measurement, entry.day);
  cellOf(stratumOf(measurement, entry.segment), entry).running++;
  runningOn(measurement, entry.day).customers++;
}

/** Counts a customer whose `measureDays` are over. `spent` is net of refunds, and may be negative. */
export function addFinished(
  measurement: Measurement,
  entry: Entry,
  spent: number,
  hasBought: boolean,
): void {
  addDay(measurement, entry.day);
  const stratum = stratumOf(measurement, entry.segment);
  const { isControl, offer, expected } = entry;
  const { sums } = cellOf(stratum, entry);
  if (isAmongLargest(stratum, spent))
    keep(stratum, { isControl, offer, expected, spent, hasBought });
  else addOutcome(sums, expected, spent, hasBought);
}

export function sumMeasurements(parts: readonly Measurement[]): Measurement {
  const total = noMeasurement();
  for (const { strata, running, firstDay, lastDay } of parts) {
    for (const stratum of strata) addStratum(stratumOf(total, stratum.segment), stratum);
    for (const { day, customers } of running) runningOn(total, day).customers += customers;
    for (const day of [firstDay, lastDay]) if (day !== null) addDay(total, day);
  }
  return total;
}

/** Merges all segments into one stratum. */
export function wholeOf({ strata }: Measurement): Stratum {
  const whole = noStratum(null);
  for (const stratum of strata) addStratum(whole, stratum);
  return whole;
}

export const isSameArm = (a: Arm, b: Arm): boolean =>
  a.isControl === b.isControl && a.offer === b.offer;

const noStratum = (segment: string | null): Stratum => ({ segment, cells: [], largest: [] });

function stratumOf({ strata }: Measurement, segment: string | null): Stratum {
  for (const stratum of strata) if (stratum.segment === segment) return stratum;
  return strata[strata.push(noStratum(segment)) - 1];
}

function cellOf({ cells }: Stratum, arm: Arm): Cell {
  for (const cell of cells) if (isSameArm(cell, arm)) return cell;
  const { isControl, offer } = arm;
  return cells[cells.push({ isControl, offer, running: 0, sums: noSums() }) - 1];
}

const runningOn = ({ running }: Measurement, day: number): Measurement['running'][number] =>
  findOrInsert(running, 'day', day, () => ({ day, customers: 0 }));

function addDay(measurement: Measurement, day: number): void {
  measurement.firstDay = Math.min(day, measurement.firstDay ?? day);
  measurement.lastDay = Math.max(day, measurement.lastDay ?? day);
}

const isAmongLargest = ({ largest }: Stratum, spent: number): boolean =>
  Math.abs(spent) > (largest.length < LARGEST_KEPT ? 0 : Math.abs(largest[LARGEST_KEPT - 1].spent));

/** Puts an outcome in `largest`, and moves the one that no longer fits to its cell's sums. */
function keep(stratum: Stratum, outcome: Outcome): void {
  const { largest } = stratum;
  largest.push(outcome);
  largest.sort((a, b) => Math.abs(b.spent) - Math.abs(a.spent));
  for (const moved of largest.splice(LARGEST_KEPT))
    addOutcome(cellOf(stratum, moved).sums, moved.expected, moved.spent, moved.hasBought);
}

function addStratum(into: Stratum, { cells, largest }: Stratum): void {
  for (const cell of cells) {
    const total = cellOf(into, cell);
    total.running += cell.running;
    total.sums = sumSums([total.sums, cell.sums]);
  }
  for (const outcome of largest) keep(into, outcome);
}
