import type { ByteReader } from '../base/byte-reader.js';
import type { ByteWriter } from '../base/byte-writer.js';
import { findOrInsert } from '../base/sorted.js';
import { putSigned, putUnsigned, VARINT_BYTES } from '../base/varint.js';

/** Everything bought and refunded on one calendar day. Money and items are ten-thousandths. */
export interface LedgerDay {
  day: number;
  /** Orders whose earliest line is on this day. */
  orders: number;
  lines: number;
  items: number;
  spent: number;
  /** How many of `orders` have a line on promotion. */
  promotionOrders: number;
  promotionSpent: number;
  refunded: number;
}

export const SUM_FIELDS = [
  'orders',
  'lines',
  'items',
  'spent',
  'promotionOrders',
  'promotionSpent',
  'refunded',
] as const;

export function emptyDay(day: number): LedgerDay {
  return {
    day,
    orders: 0,
    lines: 0,
    items: 0,
    spent: 0,
    promotionOrders: 0,
    promotionSpent: 0,
    refunded: 0,
  };
}

export const isEmptyDay = ({ orders, lines, refunded }: LedgerDay): boolean =>
  orders === 0 && lines === 0 && refunded === 0;

export function addInto(sums: LedgerDay, change: LedgerDay): void {
  sums.orders += change.orders;
  sums.lines += change.lines;
  sums.items += change.items;
  sums.spent += change.spent;
  sums.promotionOrders += change.promotionOrders;
  sums.promotionSpent += change.promotionSpent;
  sums.refunded += change.refunded;
}

export function differenceOf(entry: LedgerDay, old: LedgerDay): LedgerDay {
  const change = emptyDay(entry.day);
  for (const field of SUM_FIELDS) change[field] = entry[field] - old[field];
  return change;
}

/**
 * Finds or inserts a day's entry. Most sales fall on the last day or later, so that is tried first.
 */
export function entryOn(days: LedgerDay[], day: number): LedgerDay {
  if (days.length === 0 || days[days.length - 1].day < day) days.push(emptyDay(day));
  const last = days[days.length - 1];
  return last.day === day ? last : findOrInsert(days, 'day', day, emptyDay);
}

/** Overwrites a day's entry, or removes it if the new entry is empty. */
export function replaceDay(days: LedgerDay[], entry: LedgerDay): void {
  const at = days.indexOf(entryOn(days, entry.day));
  if (isEmptyDay(entry)) days.splice(at, 1);
  else days[at] = entry;
}

/** The day number is delta-encoded against `after`. */
export function writeDay(out: ByteWriter, entry: LedgerDay, after = 0): void {
  const isPlain = entry.promotionOrders + entry.promotionSpent + entry.refunded === 0;
  let at = out.reserve(5 * VARINT_BYTES);
  const { bytes } = out;
  at = putSigned(bytes, at, 2 * (entry.day - after) + (isPlain ? 0 : 1));
  at = putUnsigned(bytes, at, entry.orders);
  at = putUnsigned(bytes, at, entry.lines);
  at = putUnsigned(bytes, at, entry.items);
  out.end = putUnsigned(bytes, at, entry.spent);
  if (isPlain) return;
  out.unsigned(entry.promotionOrders);
  out.unsigned(entry.promotionSpent);
  out.unsigned(entry.refunded);
}

export function readDay(from: ByteReader, after = 0): LedgerDay {
  const step = from.signed();
  const isPlain = (step & 1) === 0;
  return {
    day: after + (step >> 1),
    orders: from.unsigned(),
    lines: from.unsigned(),
    items: from.unsigned(),
    spent: from.unsigned(),
    promotionOrders: isPlain ? 0 : from.unsigned(),
    promotionSpent: isPlain ? 0 : from.unsigned(),
    refunded: isPlain ? 0 : from.unsigned(),
  };
}

export function writeDays(out: ByteWriter, days: readonly LedgerDay[]): void {
  out.unsigned(days.length);
  for (let i = 0; i < days.length; i++) writeDay(out, days[i], i > 0 ? days[i - 1].day : 0);
}

export function readDays(from: ByteReader): LedgerDay[] {
  const days: LedgerDay[] = [];
  for (let left = from.count(), after = 0; left > 0; left--) {
    const entry = readDay(from, after);
    days.push(entry);
    after = entry.day;
  }
  return days;
}
